// The findings of a capture, booked by station and symptom, so that a cause can take its share of them.
#pragma once

#include "core/finding.h"

typedef enum {
    SYMPTOM_EDGE_STRAY,
    SYMPTOM_IDLE_STRAY,
    SYMPTOM_FOREIGN,     // other data, where no reply is due
    SYMPTOM_NETWORK,     // Modbus/TCP framing
    SYMPTOM_REQUEST_CUT, // sound up to its last byte
    SYMPTOM_REQUEST_BIT,
    SYMPTOM_REQUEST_GARBLED,
    SYMPTOM_REPLY_CUT,
    SYMPTOM_REPLY_BIT,
    SYMPTOM_REPLY_HEADLESS,
    SYMPTOM_REPLY_GARBLED,
    SYMPTOM_MISS,           // of a request that was sound, on a quiet line
    SYMPTOM_DISTURBED_MISS, // of one that touched a burst
    SYMPTOM_INTERRUPTED,    // another request went out sooner than any timeout
    SYMPTOM_LATE,
    SYMPTOM_TWICE,
    SYMPTOM_ORPHAN,
    SYMPTOM_MALFORMED, // bytes of a Modbus/TCP connection that make no message
    SYMPTOM_HIDDEN,    // damage that redaction has blanked
    // From here on, one for each kind of finding that may be its own cause.
    SYMPTOM_OWN,
    SYMPTOMS = SYMPTOM_OWN + FINDING_KINDS,
} Symptom;

// A set of those below SYMPTOM_OWN.
#define ONLY(symptom) (1U << SYMPTOM_##symptom)
enum {
    STRAYS = ONLY(EDGE_STRAY) | ONLY(IDLE_STRAY),
    REQUEST_DAMAGE = ONLY(REQUEST_CUT) | ONLY(REQUEST_BIT) | ONLY(REQUEST_GARBLED),
    REPLY_DAMAGE = ONLY(REPLY_CUT) | ONLY(REPLY_BIT) | ONLY(REPLY_HEADLESS) | ONLY(REPLY_GARBLED),
    DAMAGE = REQUEST_DAMAGE | REPLY_DAMAGE,
    MISSES = ONLY(MISS) | ONLY(DISTURBED_MISS) | ONLY(INTERRUPTED),
    ANY_SYMPTOM = (1 << SYMPTOM_OWN) - 1,
};

// Where on the line, or in a frame, the damage lay.
typedef enum {
    PLACE_IDLE,
    PLACE_BEFORE,
    PLACE_FIRST,
    PLACE_INSIDE,
    PLACE_LAST,
    PLACE_AFTER,
    PLACE_UNKNOWN,
    PLACES
} Place;

enum { TIME_BINS = 64 };

// Events with no long quiet between them.
typedef struct {
    Nanos from, to;
    uint64_t events;
} Spell;

typedef struct {
    int station; // or NO_STATION
    Symptom symptom;
    bool claimed;
    uint64_t events;
    uint64_t findings[FINDING_KINDS];
    uint64_t places[PLACES];
    Nanos first, last;
    Spell spell, worst_spell;
    uint32_t bins[TIME_BINS];
} Row;

// Zeroed at first.
typedef struct {
    Row *rows;
    size_t count;
    uint16_t places[STATIONS + 1][SYMPTOMS]; // of each row, plus one
    Nanos start, bin_width;
} Ledger;

// Makes the row if need be. It holds until the next is made.
Row *ledger_row(Ledger *ledger, int station, Symptom symptom);
// NULL if there is none.
const Row *ledger_find(const Ledger *ledger, int station, Symptom symptom);
uint64_t ledger_events(const Ledger *ledger, int station, Symptom symptom);
// Counts one occurrence of the symptom.
Row *ledger_note(Ledger *ledger, int station, Symptom symptom, Nanos time);
// Gives the copy rows of its own.
void ledger_detach(Ledger *copy);
void ledger_free(Ledger *ledger);
