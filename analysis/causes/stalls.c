#include "analysis/causes/stalls.h"

// Times that are no better than this were taken by a program, when it got to read.
#define COARSE_TIMES (10 * MILLISECOND)

// Stalls tear each byte from the next alike. A sender with this many times the pauses of the others makes its own.
enum { STANDS_OUT = 4 };

typedef struct {
    uint64_t count, bytes;
    size_t senders;
} Pauses;

static Pauses pauses_of_all(const Evidence *evidence) {
    Pauses all = {evidence->master.paused, evidence->master.bytes, evidence->master.paused > 0};
    for (const StationEvidence *station = evidence->stations; station < evidence->stations + STATIONS; station++) {
        all.count += station->replies.paused;
        all.bytes += station->replies.bytes;
        all.senders += station->replies.paused > 0;
    }
    return all;
}

static bool stands_out(const Sender *sender, Pauses all) {
    double others = (double)(all.count - sender->paused + 1), others_bytes = (double)(all.bytes - sender->bytes);
    return sender->paused >= 2 * ENOUGH &&
           (double)sender->paused * others_bytes > STANDS_OUT * others * (double)sender->bytes;
}

static bool one_sender_pauses(const Evidence *evidence, Pauses all) {
    for (const StationEvidence *station = evidence->stations; station < evidence->stations + STATIONS; station++)
        if (stands_out(&station->replies, all))
            return true;
    return stands_out(&evidence->master, all);
}

// The stations leave torn requests unanswered, and more often than whole ones.
static bool receivers_mind(const Evidence *evidence) {
    uint64_t misses = 0, whole_misses = 0;
    for (int at = 0; at < STATIONS; at++) {
        const Row *row = ledger_find(&evidence->ledger, at, SYMPTOM_OWN + FINDING_GAP_INSIDE_FRAME);
        const StationEvidence *station = &evidence->stations[at];
        if (!row || !station->answered)
            continue;
        misses += row->findings[FINDING_NO_RESPONSE];
        whole_misses += is_share(station->misses, station->asked, 25) ? row->findings[FINDING_NO_RESPONSE] : 0;
    }
    // Where stalls are proved, a miss or two may fall on torn requests by chance.
    return misses > whole_misses + (evidence->overfull_reads ? 2 : 0) &&
           is_share(misses, evidence->master.paused, misses >= ENOUGH ? 30 : 70);
}

static bool may_be_stalls(const Evidence *evidence, Pauses all) {
    return all.count && evidence->uncertainty >= COARSE_TIMES && !receivers_mind(evidence);
}

bool tap_stalls(const Evidence *evidence) {
    Pauses all = pauses_of_all(evidence);
    bool both_sides = evidence->master.paused && all.senders >= 2;
    return may_be_stalls(evidence, all) && (evidence->overfull_reads || both_sides);
}

bool pauses_are_stalls(const Evidence *evidence) {
    return tap_stalls(evidence) && !one_sender_pauses(evidence, pauses_of_all(evidence));
}

void suspect_stalling_tap(Inquiry *inquiry) {
    const Evidence *evidence = inquiry->evidence;
    Pauses all = pauses_of_all(evidence);
    if (!inquiry->tallies[FINDING_GAP_INSIDE_FRAME].count || !may_be_stalls(evidence, all) ||
        (one_sender_pauses(evidence, all) && !tap_stalls(evidence)))
        return;
    Suspect *named = suspect(inquiry, CAUSE_OWN + FINDING_GAP_INSIDE_FRAME, POSSIBLE, CULPRIT_TAP,
                             "the pauses inside frames are this computer's, and not the bus's");
    say_evidence(named,
                 "%llu frame%s, from %zu sender%s, reached the tap with a pause inside. Nothing shows that the "
                 "receivers minded.",
                 number(all.count), plural(all.count), all.senders, plural(all.senders));
    say_cure(named, "capture with tap485 itself, which measures its own stalls, or with a logic analyzer. If the "
                    "pauses stay, have the sender write each frame in one piece.");
    claim_own(inquiry, named, FINDING_GAP_INSIDE_FRAME);
}
