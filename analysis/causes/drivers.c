#include "analysis/causes/drivers.h"

#include "analysis/causes/pictures.h"

// Other damage ends so once in some hundreds of frames, so this many are no chance.
enum { TELLING_CUTS = 3, FRAMES_TO_A_CHANCE_CUT = 100 };

// A program that drops RTS when the UART's buffer is empty, and not its shift register, can lose both CRC bytes.
static uint64_t cuts_of(const Inquiry *inquiry, int station, const Sender *sender, unsigned cut, unsigned *symptoms) {
    uint64_t cuts = unclaimed(inquiry, station, cut);
    *symptoms = cut;
    if (sender->two_short < TELLING_CUTS || !is_share(sender->two_short + cuts, sender->damaged, 90))
        return cuts;
    // With no CRC, nothing shows that the rest is sound, and a collision too can leave a frame two bytes short.
    if (sender->two_short < 4 * ENOUGH && !is_share(sender->damaged, unclaimed(inquiry, EVERYONE, DAMAGE), 50))
        return cuts;
    *symptoms |= cut == ONLY(REQUEST_CUT) ? REQUEST_DAMAGE : REPLY_DAMAGE;
    return cuts + sender->two_short;
}

// Noise that hits anywhere hits the last byte in one case of eight, or fewer.
static bool is_telling(const Inquiry *inquiry, uint64_t cuts, const Sender *sender) {
    uint64_t by_chance = unclaimed(inquiry, EVERYONE, DAMAGE) / FRAMES_TO_A_CHANCE_CUT;
    if (cuts < TELLING_CUTS + by_chance && unclaimed(inquiry, EVERYONE, ANY_SYMPTOM) > ENOUGH * cuts)
        return false;
    return cuts && is_share(cuts, sender->damaged, cuts >= 4 * ENOUGH ? 40 : 70);
}

static void tell_cure(const Inquiry *inquiry, Suspect *named) {
    say_cure(named,
             "lengthen the RTS delay after sending by one character (%s), or use a converter that switches by itself.",
             duration(line_char_time(inquiry->evidence->line)).text);
    draw_places(named);
}

// On the master's own adapter, the switching itself is seen, and the wire is not. RTS may not be what switches the
// converter, so it takes unanswered requests to say that this does harm.
static void suspect_early_rts(Inquiry *inquiry) {
    const Tally *early = &inquiry->tallies[FINDING_RTS_EARLY];
    if (!early->count)
        return;
    Suspect *named = suspect(inquiry, CAUSE_RELEASED_EARLY, POSSIBLE, CULPRIT_MASTER,
                             "the master switches its driver off too early");
    claim_own(inquiry, named, FINDING_RTS_EARLY);
    uint64_t misses = named->cause.explains[FINDING_NO_RESPONSE];
    named->cause.confidence = likely_if(misses >= TELLING_CUTS);
    say_evidence(named,
                 "%llu time%s it switched RTS before the last byte of its request could have left the adapter, and "
                 "%llu of those requests got no reply.",
                 number(early->count), plural(early->count), number(misses));
    tell_cure(inquiry, named);
    named->cause.picture.count = 0;
}

void suspect_early_release(Inquiry *inquiry) {
    const Evidence *evidence = inquiry->evidence;
    suspect_early_rts(inquiry);
    unsigned symptoms;
    uint64_t cuts = cuts_of(inquiry, EVERYONE, &evidence->master, ONLY(REQUEST_CUT), &symptoms);
    // On its own adapter, a master's requests are seen before they reach the driver.
    if (is_telling(inquiry, cuts, &evidence->master) && evidence->observer.vantage != VANTAGE_USB) {
        Suspect *named = suspect(inquiry, CAUSE_RELEASED_EARLY, likely_if(cuts >= TELLING_CUTS), CULPRIT_MASTER,
                                 "the master switches its driver off too early");
        say_evidence(named, "%llu of its %llu requests are sound up to their end, which is missing or reads as ones.",
                     number(cuts), number(evidence->master.frames));
        // A cut that takes only the parity bit cannot be seen through every adapter.
        named->side_symptoms =
            (DAMAGE & ~ONLY(REPLY_BIT)) | MISSES | STRAYS | ONLY(ORPHAN) | ONLY(FOREIGN) | ONLY(TWICE);
        named->disturbs_frames = true;
        claim(inquiry, named, EVERYONE, symptoms);
        tell_cure(inquiry, named);
    }
    for (int station = 1; station < STATIONS; station++) {
        const Sender *replies = &evidence->stations[station].replies;
        cuts = replies->damaged ? cuts_of(inquiry, station, replies, ONLY(REPLY_CUT), &symptoms) : 0;
        if (!is_telling(inquiry, cuts, replies))
            continue;
        Suspect *named = suspect(inquiry, CAUSE_RELEASED_EARLY, likely_if(cuts >= TELLING_CUTS), CULPRIT_STATION,
                                 "%s switches its driver off too early");
        if (suspect_station(named, station, "%s switch their drivers off too early"))
            say_evidence(
                named,
                "%llu of station %d's %llu replies are sound up to their end, which is missing or reads as ones.",
                number(cuts), station, number(replies->frames));
        claim(inquiry, named, station, is_share(cuts, replies->damaged, 90) ? REPLY_DAMAGE : symptoms);
        named->disturbs_frames = true;
        tell_cure(inquiry, named);
        if (evidence->observer.vantage == VANTAGE_LOG)
            say_cure(named, "A program that stops reading too soon logs the same; a tap on the wire tells them apart.");
    }
}

static Nanos damaged_delay(const StationEvidence *station) {
    return station->damaged_delays / (Nanos)station->replies.damaged;
}

// Other damage leaves most first bytes alone, and a collision makes replies longer.
static bool loses_heads(const Inquiry *inquiry, int station) {
    const Sender *replies = &inquiry->evidence->stations[station].replies;
    uint64_t collisions = likely_collisions(inquiry, station),
             too_long = replies->too_long - MIN(replies->too_long, collisions);
    return unclaimed(inquiry, station, ONLY(REPLY_HEADLESS)) >= 2 + collisions &&
           !damage_is_not_its_own(&inquiry->evidence->stations[station]) &&
           is_share(replies->damaged - replies->keeps_head, replies->damaged, 80) &&
           !is_share(too_long, replies->damaged, 5);
}

void suspect_late_release(Inquiry *inquiry) {
    const Evidence *evidence = inquiry->evidence;
    Nanos slowest_hit = 0, quickest_spared = TIME_LIMIT;
    uint64_t hit = 0, whole = 0;
    for (int at = 1; at < STATIONS; at++) {
        const StationEvidence *station = &evidence->stations[at];
        if (station->replies.damaged && loses_heads(inquiry, at)) {
            slowest_hit = MAX(slowest_hit, damaged_delay(station));
            hit += station->replies.damaged;
            whole += station->replies.sound;
        } else if (station->answered >= ENOUGH && station->slowest &&
                   !is_share(station->replies.damaged, station->replies.frames, 10)) {
            quickest_spared = MIN(quickest_spared, station->slowest);
        }
    }
    // If a quicker station is spared, the master has let go by then.
    bool master_fits = quickest_spared + evidence->uncertainty >= slowest_hit;
    if (hit <= rival_events(inquiry, ONLY(REPLY_HEADLESS)) / 4 || !master_fits)
        return;
    // Two devices at one address spoil every reply too, and it takes some more to see that none runs long.
    Suspect *named = suspect(inquiry, CAUSE_HELD_LATE, likely_if(hit >= (whole ? ENOUGH : 2 * ENOUGH)), CULPRIT_MASTER,
                             "the master keeps its driver on too long, over the replies of %s");
    for (int at = 1; at < STATIONS; at++) {
        if (evidence->stations[at].replies.damaged && loses_heads(inquiry, at)) {
            suspect_station(named, at, named->one);
            claim(inquiry, named, at, REPLY_DAMAGE);
        }
    }
    // The sentences are about them all.
    named->cause.evidence[0] = '\0';
    say_evidence(named, "%llu replies have lost their first bytes, and none runs long.", number(hit));
    if (evidence->timed)
        say_evidence(named, "They start within about %s of the request%s.",
                     duration(MAX(slowest_hit, MILLISECOND)).text,
                     quickest_spared < TIME_LIMIT ? "; slower stations are heard whole" : "");
    say_cure(named, "shorten the master's RTS delay after sending, or use a converter that switches by itself; or "
                    "raise the stations' response delay.");
    if (quickest_spared == TIME_LIMIT)
        say_cure(named, "If a longer response delay does not help, the station switches its own driver on too late.");
    named->side_symptoms = STRAYS | ONLY(FOREIGN) | MISSES | DAMAGE | ONLY(ORPHAN);
    named->disturbs_frames = true;
    draw_places(named);
}
