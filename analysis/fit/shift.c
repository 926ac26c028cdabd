#include "analysis/fit/shift.h"

#include "analysis/fit/fit.h"
#include "core/hash.h"

enum { SLOTS_FOR_BLOCKS = 2048, MOST_BLOCKS = SLOTS_FOR_BLOCKS / 2 };
// How many misfits a shift must mend: once the master's round has come full circle, and before that.
enum { MENDED_IN_A_ROUND = 3, MENDED_AT_ONCE = 6 };

enum { AS_IT_IS, SWAPPED, LOWER, HIGHER, TRIALS };
static const Trial TRIAL[TRIALS] = {[SWAPPED] = {0, true}, [LOWER] = {-1}, [HIGHER] = {1}};

typedef struct {
    const Device *device;
    Signs fits[TRIALS];
    bool has_news, told;
} Tally;

struct ShiftWatch {
    uint64_t seen[SLOTS_FOR_BLOCKS];
    size_t seen_count;
    Tally tallies[STATIONS];
};

ShiftWatch *shift_new(void) {
    return allocate(1, sizeof(ShiftWatch));
}

static bool is_new(ShiftWatch *watch, uint64_t key) {
    size_t slot = (size_t)(hash_add(0, key) % SLOTS_FOR_BLOCKS);
    while (watch->seen[slot] && watch->seen[slot] != key)
        slot = (slot + 1) % SLOTS_FOR_BLOCKS;
    if (watch->seen[slot] || watch->seen_count == MOST_BLOCKS)
        return false;
    watch->seen[slot] = key;
    watch->seen_count++;
    return true;
}

static int faults(Signs fit) {
    return fit.misfits + fit.strays;
}

// Floats in the other word order look much like floats that are one off, so a shift must also beat that.
static bool mends(const Tally *tally, int trial, int least) {
    Signs shifted = tally->fits[trial], rival = tally->fits[trial == LOWER ? HIGHER : LOWER];
    int present = MIN(faults(tally->fits[AS_IT_IS]), faults(tally->fits[SWAPPED]) + least - 1);
    // Blocks that the profile does not cover under either numbering are no evidence.
    int mended = present - faults(shifted);
    return mended >= least && mended >= 3 * shifted.misfits && faults(shifted) < faults(rival) &&
           shifted.fits > tally->fits[AS_IT_IS].fits;
}

static void judge(Tally *tally, const Record *record, int least) {
    for (int trial = LOWER; trial <= HIGHER && !tally->told; trial++) {
        tally->told = mends(tally, trial, least);
        if (tally->told)
            findings_add(record->findings, FINDING_PROFILE_SHIFTED, record->frame->station,
                         "profile %s fits the traffic better with every address one %s: %d signs speak against it as "
                         "it is, and %d then. Its names may be on the wrong registers: import its map again with "
                         "--capture, or correct the addresses",
                         record->device->id, trial == LOWER ? "lower" : "higher", faults(tally->fits[AS_IT_IS]),
                         faults(tally->fits[trial]));
    }
}

void shift_examine(ShiftWatch *watch, const Record *record) {
    const Device *device = record->device;
    Block block;
    // A request alone may be the master's own mistake.
    if (!device || USUALLY(!device->source_count) || device->origin || !record_is(record, ROLE_RESPONSE) ||
        !block_of(record, &block))
        return;
    Tally *tally = &watch->tallies[block.station];
    if (tally->device != device)
        *tally = (Tally){device};
    bool fresh = is_new(watch, block_key(&block));
    for (int trial = 0; fresh && trial < TRIALS; trial++)
        fit_add(&tally->fits[trial], device, TRIAL[trial], &block);
    if (fresh || tally->has_news)
        judge(tally, record, fresh ? MENDED_AT_ONCE : MENDED_IN_A_ROUND);
    tally->has_news = fresh;
}
