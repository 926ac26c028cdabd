#include "analysis/causes/senders.h"

#include <math.h>
#include <stdio.h>

#include "analysis/causes/pictures.h"
#include "analysis/evidence/strays.h"
#include "analysis/findings/wording.h"

// On a bad line, one sender may fare this many times worse than the rest, by its place on the cable and its data.
enum { STANDS_OUT = 4 };
// Of the frames that noise damages, at least this share have one wrong bit. A collision or a slip leaves next to none.
enum { NOISE_ONE_BIT_PERCENT = 12, SLIP_ONE_BIT_PERCENT = 4 };

// The damage for each byte among the other senders, less the worst of them: there may be two faults.
static double others_rate(const Inquiry *inquiry, int at) {
    const Evidence *evidence = inquiry->evidence;
    double damaged = 1 + (double)unclaimed(inquiry, EVERYONE, REQUEST_DAMAGE),
           bytes = 1 + (double)evidence->master.bytes, worst = 0, worst_bytes = 0;
    for (int other = 1; other < STATIONS; other++) {
        const Sender *replies = &evidence->stations[other].replies;
        double own = other != at && replies->damaged ? (double)unclaimed(inquiry, other, REPLY_DAMAGE) : 0;
        damaged += own;
        bytes += other != at ? (double)replies->bytes : 0;
        if (own > worst) {
            worst = own;
            worst_bytes = (double)replies->bytes;
        }
    }
    return (damaged - worst) / (bytes - worst_bytes);
}

static bool stands_out(const Inquiry *inquiry, int at, uint64_t damaged) {
    const Sender *replies = &inquiry->evidence->stations[at].replies;
    double frames = (double)MAX(replies->frames, 1), rate = MIN(others_rate(inquiry, at), 1.0);
    double expected = frames * (1 - pow(1 - rate, (double)replies->bytes / frames));
    return damaged >= 2 && (double)damaged >= STANDS_OUT * expected + 2 * sqrt(expected);
}

static size_t answering_stations(const Evidence *evidence) {
    size_t count = 0;
    for (size_t at = 1; at < STATIONS; at++)
        count += evidence->stations[at].replies.frames > 0;
    return count;
}

static Phrase damage_of(const Inquiry *inquiry, int at) {
    const Sender *replies = &inquiry->evidence->stations[at].replies;
    Phrase phrase;
    snprintf(phrase.text, sizeof phrase.text,
             "%llu of station %d's %llu replies are damaged, and far fewer of the others' frames",
             number(replies->damaged), at, number(MAX(replies->frames, replies->damaged)));
    return phrase;
}

static Suspect *name_duplicate(Inquiry *inquiry, int at, Confidence confidence) {
    Suspect *named = suspect(inquiry, CAUSE_DUPLICATE_ADDRESS, confidence, CULPRIT_STATION, "two devices answer as %s");
    suspect_station(named, at, "two devices each answer as %s");
    say_cure(named, "unplug the device that you know by this address. If the address still answers, find the other "
                    "one, and give it an address of its own.");
    named->disturbs_frames = true;
    named->side_symptoms = STRAYS | ONLY(FOREIGN) | ONLY(ORPHAN) | ONLY(DISTURBED_MISS) | ONLY(REQUEST_GARBLED);
    return named;
}

static Suspect *name_weak(Inquiry *inquiry, int at, Confidence confidence, uint64_t one_bit) {
    Suspect *named = suspect(inquiry, CAUSE_WEAK_STATION, confidence, CULPRIT_STATION, "the signal of %s is too weak");
    if (suspect_station(named, at, "the signals of %s are too weak"))
        say_evidence(named, "%s. %llu are wrong by one bit, as when noise reaches a small signal.",
                     damage_of(inquiry, at).text, number(one_bit));
    say_cure(named, "check its terminals, its ground wire and the length of its stub, and count the terminators: there "
                    "must be two. Then try another device in its place.");
    if (answering_stations(inquiry->evidence) == 1) {
        cannot_rule_out(named, CAUSE_NO_TERMINATION);
        say_cure(named,
                 "It is the only station, so tap beside it too: if the requests are damaged there, it is the line.");
    }
    return named;
}

static bool bytes_crowd(const Sender *replies) {
    return is_share(replies->crowded_bytes, replies->damaged, 30);
}

// On a floating line, what a collision adds to a reply passes for strays.
static bool may_hide_twins(const Inquiry *inquiry, const Sender *replies) {
    return line_floats(inquiry->evidence) && is_share(replies->damaged, replies->frames, 90);
}

static Suspect *name_clock(Inquiry *inquiry, int at, Confidence confidence) {
    const Sender *replies = &inquiry->evidence->stations[at].replies;
    bool measured = bytes_crowd(replies);
    Suspect *named = suspect(inquiry, CAUSE_STATION_CLOCK, confidence, CULPRIT_STATION, "the clock of %s is off");
    if (suspect_station(named, at, "the clocks of %s are off"))
        say_evidence(named, "%s. They keep their first byte and then slip, never by one bit alone%s.",
                     damage_of(inquiry, at).text,
                     measured ? ", and its bytes come closer together than the rate allows" : "");
    say_cure(named, "set it to two stop bits, or the whole bus to a rate that its clock divides better; check its "
                    "parity setting too.");
    if (!measured) {
        cannot_rule_out(named, CAUSE_WEAK_STATION);
        say_cure(named, "A logic analyzer shows its bit time; if that is right, look at its signal.");
    }
    if (!measured && may_hide_twins(inquiry, replies)) {
        cannot_rule_out(named, CAUSE_DUPLICATE_ADDRESS);
        say_cure(named, "If the address still answers with this device unplugged, there are two.");
    }
    return named;
}

static bool computes_wrongly(const Sender *sender) {
    return !sender->sound && sender->whole >= 2 && is_share(sender->whole, sender->damaged, 90);
}

static Suspect *name_wrong_checksum(Inquiry *inquiry, int at, const Sender *sender) {
    FindingKind kind = inquiry->tallies[FINDING_CRC].count   ? FINDING_CRC
                       : inquiry->tallies[FINDING_LRC].count ? FINDING_LRC
                                                             : FINDING_BCC;
    bool master = at == NO_STATION;
    Suspect *named = suspect(inquiry, CAUSE_OWN + kind, likely_if(sender->whole >= ENOUGH),
                             master ? CULPRIT_MASTER : CULPRIT_STATION,
                             master ? "the master computes its checksum wrongly" : "%s computes its checksum wrongly");
    if (!master)
        suspect_station(named, at, "%s compute their checksums wrongly");
    say_evidence(named, "Every frame has the right start and length, and none the right checksum.");
    say_cure(
        named,
        "mend the sender's software; the finding gives the checksum that was due. Check its data bits and parity too.");
    return named;
}

// Late replies fall at any moment, so they spare many of any one station's.
static bool may_be_late_replies(const Inquiry *inquiry, const Sender *replies) {
    bool nearly_all =
        is_share(replies->damaged, replies->frames, 80) && replies->damaged >= replies->after_miss + 3 * ENOUGH;
    return is_established(inquiry, CAUSE_TIMEOUT_TOO_SHORT) && !nearly_all;
}

// NULL if the damage has no telling shape.
static Suspect *name_by_shape(Inquiry *inquiry, int at, uint64_t damaged, Confidence confidence) {
    const Sender *replies = &inquiry->evidence->stations[at].replies;
    uint64_t one_bit = unclaimed(inquiry, at, ONLY(REPLY_BIT));
    // One driver cannot make more bytes than it sends, nor spoil the first of them by its clock.
    bool two_drivers = (replies->too_long >= 2 && is_share(replies->too_long, damaged, 4)) ||
                       !is_share(replies->keeps_head, damaged, 85);
    if (computes_wrongly(replies))
        return name_wrong_checksum(inquiry, at, replies);
    if (damaged >= ENOUGH && bytes_crowd(replies))
        return name_clock(inquiry, at, confidence);
    // One wrong bit is no pattern, and nor are a few beside a cause that garbles frames too.
    bool has_rival = damaged < replies->damaged || may_be_late_replies(inquiry, replies);
    uint64_t telling_bits = has_rival || !is_share(one_bit, damaged, 2 * NOISE_ONE_BIT_PERCENT) ? ENOUGH : 2;
    // Interference may keep in step with the polls, and hit the same station each time.
    if (unclaimed(inquiry, NO_STATION, ONLY(IDLE_STRAY)) >= MAX(damaged, ENOUGH))
        telling_bits = 3 * ENOUGH;
    if (is_share(one_bit, damaged, NOISE_ONE_BIT_PERCENT))
        return name_weak(inquiry, at, MIN(confidence, likely_if(one_bit >= telling_bits)), one_bit);
    // The other marks are counted over all its damage, the rival's included.
    // And neither a clock nor a collision keeps to a reply's last byte.
    if (has_rival || is_share(unclaimed(inquiry, at, ONLY(REPLY_CUT)), damaged, 25))
        confidence = POSSIBLE;
    if (two_drivers && is_share(replies->in_a_row + 1, damaged, 60) &&
        damaged > rival_events(inquiry, ONLY(REPLY_GARBLED)) / 4) {
        bool beyond_chance = replies->too_long > likely_collisions(inquiry, at);
        Suspect *named = name_duplicate(inquiry, at, MIN(confidence, likely_if(beyond_chance)));
        say_evidence(named, "%s. They come in a row, and %llu %s.", damage_of(inquiry, at).text,
                     number(replies->too_long ? replies->too_long : replies->damaged - replies->keeps_head),
                     replies->too_long ? "run longer than a reply can be" : "start with a wrong byte");
        return named;
    }
    if (!two_drivers && !is_share(one_bit, damaged, SLIP_ONE_BIT_PERCENT))
        return name_clock(inquiry, at,
                          MIN(confidence, likely_if(damaged >= 3 * ENOUGH && !may_hide_twins(inquiry, replies))));
    return one_bit >= 2
               ? name_weak(inquiry, at, MIN(confidence, likely_if(one_bit >= MAX(telling_bits, ENOUGH))), one_bit)
               : NULL;
}

static void suspect_damaged_replies(Inquiry *inquiry, int at) {
    const StationEvidence *station = &inquiry->evidence->stations[at];
    uint64_t damaged = unclaimed(inquiry, at, REPLY_DAMAGE);
    if (is_unheard(station) || damage_is_not_its_own(station) ||
        !(computes_wrongly(&station->replies) || stands_out(inquiry, at, damaged)))
        return;
    Suspect *named = name_by_shape(inquiry, at, damaged, likely_if(damaged >= ENOUGH));
    if (!named)
        return;
    // A reply can be damaged past recognition.
    claim(inquiry, named, at, REPLY_DAMAGE | (station->misses < damaged / 4 ? MISSES : 0));
    named->side_symptoms |= ONLY(EDGE_STRAY) | ONLY(FOREIGN) | ONLY(ORPHAN);
    named->disturbs_frames = true;
    draw_senders(inquiry, named);
}

void suspect_senders(Inquiry *inquiry) {
    const Evidence *evidence = inquiry->evidence;
    if (computes_wrongly(&evidence->master) && unclaimed(inquiry, EVERYONE, REQUEST_DAMAGE))
        claim(inquiry, name_wrong_checksum(inquiry, NO_STATION, &evidence->master), EVERYONE, REQUEST_DAMAGE);
    for (int at = 1; at < STATIONS; at++) {
        uint64_t twice = evidence->stations[at].answered ? unclaimed(inquiry, at, ONLY(TWICE)) : 0;
        // A destroyed request can make its reply look like a second one.
        if (twice && 2 * twice > unclaimed(inquiry, EVERYONE, REQUEST_DAMAGE | ONLY(INTERRUPTED))) {
            Suspect *named = name_duplicate(inquiry, at, likely_if(twice >= 2));
            say_evidence(named, "%llu request%s to station %d got two sound replies.", number(twice), plural(twice),
                         at);
            const StationEvidence *station = &evidence->stations[at];
            bool misread = is_share(station->misses_like_replies, station->misses, 80);
            claim(inquiry, named, at, ONLY(TWICE) | ONLY(ORPHAN) | REPLY_DAMAGE | (misread ? ONLY(MISS) : 0));
        } else if (evidence->stations[at].replies.damaged) {
            suspect_damaged_replies(inquiry, at);
        }
    }
}
