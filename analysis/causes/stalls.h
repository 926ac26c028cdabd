// A computer that stalls, and does not note it, tears anybody's frames; and the bus, which had no pause, goes on.
#pragma once

#include "analysis/causes/inquiry.h"

// The capture shows such stalls, so its times are worse than they say.
bool tap_stalls(const Evidence *evidence);
// And all the pauses inside frames are put down to them.
bool pauses_are_stalls(const Evidence *evidence);
// For pauses that may be stalls, where that is not proved.
void suspect_stalling_tap(Inquiry *inquiry);
