// Which profile each station has, and what it has shown of its registers.
#pragma once

#include "dissectors/profile/catalog.h"
#include "dissectors/profile/memory.h"
#include "dissectors/profile/script.h"

enum { ALL_STATIONS = -1, MAX_SUPPLIED = 48 };

// The slots in the order of their stations' numbers.
static inline size_t slot_in_order(size_t place) {
    return place / 2 + place % 2 * STATIONS;
}

// One -d.
typedef struct {
    int station;           // the first that it names, or ALL_STATIONS
    bool others[STATIONS]; // the rest
    const Device *device;
    Fact supplied[MAX_SUPPLIED];
    size_t supplied_count;
} Assignment;

// Reads [STATIONS=]PROFILE[,NAME=RAW...], where STATIONS is such as 1 or 1,3-5.
bool assignment_parse(Assignment *assignment, const char *text, Catalog *catalog, Problem *problem);
// That text names the profile, letter for letter.
bool assignment_names(const char *text, const char *profile);

// The last write that carried half of a 32-bit number.
typedef struct {
    bool present, completed;
    int32_t address;
    uint16_t word, other_word;
    Nanos time, gap;
} HalfWrite;

typedef struct {
    int slot;
    bool met;
    const Assignment *assignment;
    const Device *device;
    Evaluated **scales; // by index, each made when first used
    uint64_t changes;   // counts those of the two above
    HalfWrite half;
} Station;

typedef struct {
    Catalog *catalog;
    const Assignment *assignments;
    size_t assignment_count;
    Station slots[SLOTS];
    Memory memory;
    Range *proof_ranges; // of every profile, once a station without one has answered
    size_t proof_range_count;
    bool has_proofs;
} Stations;

void stations_free(Stations *stations);
// The frame's station, with the profile that -d or its protocol gives it.
Station *stations_meet(Stations *stations, const Frame *frame);
void stations_assign(Stations *stations, Station *station, const Device *device);
// The profile of a Modbus station, whether or not it has spoken yet.
const Device *stations_device(const Stations *stations, int station);

// It grows with each change of the station's profile, its scales or the registers that it has shown.
static inline uint64_t stations_revision(const Stations *stations, const Station *station) {
    return station->changes + stations->memory.changes[station->slot];
}

// Where the content of a register's word is kept.
Fact cell_of(const Register *reg, int32_t word);
// The raw number of a 16-bit register that is `needed`, or UNKNOWN_INPUT.
int32_t stations_recall(const Stations *stations, int slot, const Register *reg);
void stations_gather_proofs(Stations *stations);
// Keeps what a station without a profile has shown, and gives it the profile that this proves.
void stations_identify(Stations *stations, Station *station, Range range, const uint16_t *words);
