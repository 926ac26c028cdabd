// Times for the poll plan, as free of the adapter's delays as the traffic allows.
#pragma once

#include "analysis/samples.h"
#include "core/record.h"

// What to add to an interval from one frame's end to this one's start. An adapter delays every end alike, while a
// start is taken from the promptest of the frame's reads.
Nanos start_bias(const Record *record);
// The quantile, as the mean of the times that the adapter could have made of it. An adapter with a timer gives only
// multiples of its period, so no single one of them is the true time.
Nanos settled_quantile(const Samples *samples, double share, Nanos uncertainty);
