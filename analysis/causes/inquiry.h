// What the families of causes share while they reason: the evidence, the symptoms that no cause has claimed yet, and
// the causes named so far.
#pragma once

#include "analysis/causes/cause.h"
#include "analysis/evidence/evidence.h"
#include "analysis/tally.h"

enum { EVERYONE = -2 };

// Fewer events than this can be chance, whatever their shape.
enum { ENOUGH = 5 };

// A cause in the making.
typedef struct {
    Cause cause;
    uint64_t events;
    unsigned side_symptoms; // it can lead to these too, so it takes those that are left over
    bool disturbs_frames;   // and likewise a few short silences, pauses and replies that do not fit
    const char *one, *many; // the headline, with %s for one station or for several
    uint64_t places[PLACES], bins[TIME_BINS];
    Spell spell;
    size_t told; // stations
} Suspect;

typedef struct {
    Evidence *evidence;
    const Tally *tallies;
    size_t count;
    Suspect suspects[MAX_CAUSES];
} Inquiry;

// The events of these symptoms that no cause has claimed. `station` may be NO_STATION or EVERYONE.
uint64_t unclaimed(const Inquiry *inquiry, int station, unsigned symptoms);
// How many stations have such events.
size_t stations_with(const Inquiry *inquiry, unsigned symptoms);
// The events of the causes named so far that can lead to such symptoms. Few beside many of those prove nothing more.
uint64_t rival_events(const Inquiry *inquiry, unsigned symptoms);
// How many of a station's replies may have been run into by strangers and other masters, at the most.
uint64_t likely_collisions(const Inquiry *inquiry, int station);
// Most of what was taken for its damaged replies came at any moment of the waits, so it was somebody else's.
bool damage_is_not_its_own(const StationEvidence *station);
// It has never sent anything that is plainly a reply, sound or damaged.
bool is_unheard(const StationEvidence *station);
// The damaged frames of the causes named so far.
uint64_t rival_damage(const Inquiry *inquiry);
bool is_established(const Inquiry *inquiry, CauseKind kind);

// Gives the one that has been named with the same kind, confidence and culprit, or else a new one.
Suspect *suspect(Inquiry *inquiry, CauseKind kind, Confidence confidence, Culprit culprit, const char *headline);
// For a cause that names stations. True while the evidence has room for a sentence on this one.
bool suspect_station(Suspect *suspect, int station, const char *headline_for_many);
void claim(Inquiry *inquiry, Suspect *suspect, int station, unsigned symptoms);
// The findings of a kind that may be its own cause, and what they led to.
void claim_own(Inquiry *inquiry, Suspect *suspect, FindingKind kind);
void claim_row(Suspect *suspect, Row *row);
// For a cause under which nothing else can be judged.
void claim_everything(Inquiry *inquiry, Suspect *suspect);
void cannot_rule_out(Suspect *suspect, CauseKind kind);
// These add a sentence, unless it stands there already.
void say_evidence(Suspect *suspect, const char *pattern, ...) PRINTF(2, 3);
void say_cure(Suspect *suspect, const char *pattern, ...) PRINTF(2, 3);

static inline Confidence likely_if(bool condition) {
    return condition ? LIKELY : POSSIBLE;
}

// `part` is at least that many hundredths of `whole`.
static inline bool is_share(uint64_t part, uint64_t whole, unsigned percent) {
    return 100 * part >= percent * whole;
}

// For %llu.
static inline unsigned long long number(uint64_t count) {
    return count;
}

typedef struct {
    char text[120];
} StationList;
// "station 7", "stations 3, 7 and 9" or "stations 1, 2, 3, 4, 5, 6 and 14 more".
StationList station_list(const bool stations[STATIONS]);
// Most of the times lie within what a program's timer and the adapter explain.
bool is_steady(const Evidence *evidence, const Samples *times, double share);
