// The requests that the master repeats: their order, and what else may look like one of them.
#pragma once

#include "analysis/evidence/evidence.h"
#include "core/record.h"

// These take each sound request. The first gives its place among the polls.
uint16_t note_poll(Evidence *evidence, const Frame *frame);
void note_order(Evidence *evidence, const Try *before, uint16_t poll, bool in_trouble);
void note_walk(Evidence *evidence, const Record *record);

// The repeated request that these bytes mostly agree with, or NULL.
const Poll *poll_resembling(const Evidence *evidence, Bytes bytes);
bool repeats_request(const Evidence *evidence, const Try *try, const Frame *frame);
// Some replies pass for requests. This one may be another reply to the station's last try, which has had one.
bool may_be_second_reply(const Evidence *evidence, const Try *last, const Record *record);
// The request, lately left unanswered, whose late reply this seeming request may be; or NULL.
const Poll *poll_answered_late(Evidence *evidence, const Record *record);
