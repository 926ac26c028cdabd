// Feeds the bytes of a capture of ours to the framer again, for other line settings than it was framed by.
// A remark, a redaction or a finding that stays goes to the new record that has the old one's first byte.
#pragma once

#include "pipeline/pipeline.h"

typedef struct Reframing Reframing;

Reframing *reframing_new(Pipeline *pipeline);
// Takes NULL too.
void reframing_free(Reframing *reframing);
// `frame` has the new settings, and `framed_by` are the old ones. `missing` records were cut out just before it.
void reframing_add(Reframing *reframing, const Frame *frame, Line framed_by, const Stored *stored, FindingSet reopened,
                   uint64_t missing);
void reframing_flush(Reframing *reframing);
