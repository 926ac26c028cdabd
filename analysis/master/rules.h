// What the files of the master rules share.
#pragma once

#include "analysis/findings/wording.h"
#include "analysis/plan/attempts.h"
#include "dissectors/profile/stations.h"

// A good frame. Only `examine_counts` takes one without a profile.
typedef struct {
    const Record *record;
    const Device *device;
    const Heading *head;
    int slot;
    int32_t origin;
    bool placed; // it is known where the profile's addresses begin
} Case;

// A range on the wire, as the profile addresses it.
static inline Range in_profile(const Case *c, Range range) {
    range.address -= c->origin;
    return range;
}

// Tells registers apart in the verdict, while stations with one profile share an example.
static inline uint32_t subject_of(Table table, int32_t address) {
    return (uint32_t)table << 24 | ((uint32_t)address & 0xFFFFFF);
}

// A finding on the master's request to the case's station.
#define ACCUSE(c, kind, about, ...)                                                                                    \
    master_blame(findings_add((c)->record->findings, kind, (c)->record->frame->station, __VA_ARGS__), about)

static inline void master_blame(Finding *finding, uint32_t subject) {
    finding->sender = ROLE_REQUEST;
    finding->subject = subject;
}

// hints.c
// "W1 (0x1053)"
Phrase phrase_register(const Register *reg);
// An address on the wire, in hexadecimal if the manual has it so.
Number phrase_address(const Case *c, int32_t address);
// The mistake that would explain a range on the wire which the manual does not list, or else nothing.
Phrase hint_address(const Case *c, Range range, bool write);
// +1 or -1 if only that shift puts the range on whole, listed registers; else 0.
int shift_that_fits(const Device *device, Range range, bool write);

// requests.c: the function, the count and the addresses. It depends on nothing but the heading.
void examine_heading(const Case *c);
// The code of function 8, which does not tell one heading from another.
void examine_diagnostic(const Case *c);
// Only the counts, which the standard limits where there is no profile. False if the read's is wrong.
bool examine_counts(const Case *c);

// broadcast.c. A read that went to station 0, until it is seen whether a device answers there. Zeroed at first.
typedef struct {
    uint64_t n; // 0 if there is none
    Heading head;
    bool answers; // one has, so 0 is no broadcast address on this bus
} ReadOfAll;

// Takes every record.
void follow_read_of_all(ReadOfAll *read, const Record *record);
// True if the record's profile is that of every station which takes it.
bool examine_broadcast(ReadOfAll *read, const Stations *stations, const Record *record);

// halves.c: 32-bit numbers that a request cuts. Zeroed at first; one for each station.
typedef struct {
    Range last;           // of the last request
    const Register *lone; // whose one half was written, and the other is awaited
    int32_t lone_address;
    uint64_t lone_n;
    unsigned requests_since;
    bool excused;  // the other half may have gone before the capture began
    bool in_doubt; // so may the next one's
} Halves;

// It depends on nothing but the heading.
bool cuts_a_number(const Case *c);
void examine_halves(Halves *halves, const Case *c, bool cuts, bool opens_capture);

// values.c: the numbers written.
enum { TWIN_CELLS = 1024 };

typedef struct {
    const Register *reg;
    int slot;
    int64_t raw;
    bool differs; // its twin is known to hold another number
} TwinRead;

// What the master last read from registers that have a twin. Zeroed at first; a clash only makes it forget.
typedef struct {
    TwinRead cells[TWIN_CELLS];
} TwinReads;

void examine_written(const TwinReads *reads, const Case *c);
// Where the devices are the masters, they take their settings from replies.
void examine_supplied(const Case *c);
void note_twin_reads(TwinReads *reads, const Case *c);

// order.c. True if it reports the value's words or bytes as swapped.
bool examine_word_order(const Case *c, const Value *value);
