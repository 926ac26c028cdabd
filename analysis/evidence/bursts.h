// Decides whose each burst was: a request's, the awaited reply's, a pulse's or a stranger's.
#pragma once

#include "analysis/evidence/strays.h"
#include "analysis/evidence/tries.h"

// What outlasts a burst. Zeroed at first.
typedef struct {
    Burst open;
    Nanos reply_ends; // bursts up to then are more of the damaged reply
    Strays strays;
    bool was_usual; // the last burst was a stray such as most frames have
} Bursts;

// `next` is the record that ends it, or NULL. True if the burst touched that record.
bool bursts_close(Bursts *bursts, Evidence *evidence, Tries *tries, const Record *next);
// Counts a damaged frame against its sender, and gives its symptom.
Symptom note_blemish(Evidence *evidence, Tries *tries, Role role, int station, Blemish blemish, Nanos time);
