// Where stray pulses fall: at the edges of frames or on the idle line, alone or in showers.
#pragma once

#include "analysis/evidence/burst.h"
#include "analysis/evidence/evidence.h"

// A driver's switching leaves a byte or two. More in a row are a shower of pulses from outside.
enum { LONGEST_STRAY = 4 };

// Zeroed at first.
typedef struct {
    bool any;
    Nanos shower_start, last;
    Nanos last_hold; // from a frame to a stray that came well after it
} Strays;

// Counts a burst that is one, and gives its symptom. The flags say which sound frames it touches.
Symptom strays_add(Strays *strays, const Burst *burst, Evidence *evidence, bool before_frame, bool after_frame);
// Many sound frames have had a stray at an edge. One more then says nothing of that frame's damage.
bool line_floats(const Evidence *evidence);
// And they are not just some of many that fall anywhere. One more then explains no miss either.
bool strays_are_usual(const Evidence *evidence);
