// Turns a message's words into values, by a station's profile and what it has shown before.
#pragma once

#include "dissectors/profile/last_reply.h"
#include "dissectors/profile/stations.h"

enum { SHOW_CACHE = 128 };

typedef struct {
    const Register *reg;
    int64_t raw;
    Inputs inputs;
    Shown shown;
} CachedShow;

// Zeroed at first. It holds one record's values.
typedef struct {
    Value *items; // in `own_items`, or in one of `last_replies`, as are the facts
    size_t count;
    Fact *facts;
    size_t fact_count;
    size_t fresh_count, texts_used;
    bool scales_hold;      // nothing has changed since they were evaluated for this very poll
    Fact fresh[MAX_FACTS]; // the needed registers in this very message
    char texts[16384];
    CachedShow shows[SHOW_CACHE];
    LastReplies last_replies;
    Fact own_facts[MAX_FACTS];
    Value own_items[MAX_WORDS];
} Values;

// Words from a station, and where they belong.
typedef struct {
    Stations *stations;
    Station *station;
    Range range; // not `present` if the request was not seen; `count` is the number of words
    const uint16_t *words;
    int32_t number_offset;
    bool signed_words;
    bool written;
    bool trusted; // decoding it also teaches the station's scales
    Nanos time;
} Reading;

// Empties it for the next record.
void values_begin(Values *values);
void values_free(Values *values);
// Once for a record.
void values_decode(Values *values, const Reading *reading);
// Keeps the registers that scales depend on. With `forget`, marks them unknown instead.
void values_learn(Values *values, const Reading *reading, bool forget);
// What to take from an address on the wire to get the one in the profile, before any `placing`.
int32_t values_origin(const Stations *stations, const Station *station);
// The same for the addresses of one request, with the profile's `placing`.
int32_t values_origin_for(const Stations *stations, const Station *station, Range range, bool written);
