#include "analysis/causes/line.h"

#include <stdlib.h>

#include "analysis/causes/pictures.h"

// What any fault of the line can lead to.
enum { AFTER_EFFECTS = DAMAGE | MISSES | STRAYS | ONLY(FOREIGN) | ONLY(ORPHAN) | ONLY(TWICE) | ONLY(LATE) };

void suspect_foreign_talker(Inquiry *inquiry) {
    const Evidence *evidence = inquiry->evidence;
    uint64_t runs = unclaimed(inquiry, NO_STATION, ONLY(FOREIGN));
    if (runs <= rival_events(inquiry, ONLY(FOREIGN)) / 8)
        return;
    // A collision of two requests is short and no text, and a shower of noise brings strays.
    StrangerView stranger = fit_to_show(evidence, strangers_view(evidence->strangers));
    uint64_t telling = MAX(evidence->foreign_long, evidence->foreign_text);
    bool proved = stranger.name || stranger.checksum_fits;
    bool alone = runs > 2 * unclaimed(inquiry, EVERYONE, DAMAGE | ONLY(INTERRUPTED) | ONLY(DISTURBED_MISS)) &&
                 evidence->foreign_bytes >= ENOUGH * runs;
    bool plain = evidence->foreign_text >= ENOUGH || (telling >= 2 * ENOUGH && is_share(telling, runs, 35));
    if (!proved && !plain &&
        (!(alone || is_share(telling, runs, 35)) || unclaimed(inquiry, NO_STATION, ONLY(IDLE_STRAY)) > 3 * runs))
        return;
    Suspect *named = suspect(inquiry, CAUSE_FOREIGN_TALKER, likely_if(proved || telling >= 3 || runs >= 2 * ENOUGH),
                             CULPRIT_LINE, "something on the bus talks another protocol");
    say_evidence(named, "%llu run%s of other data, %llu bytes in all, came between the Modbus exchanges. %s",
                 number(runs), plural(runs), number(evidence->foreign_bytes),
                 is_share(evidence->foreign_text, runs, 50) && !stranger.text ? "It is mostly text."
                                                                              : stranger.description);
    if (unclaimed(inquiry, EVERYONE, DAMAGE | MISSES))
        say_cure(named, "unplug the devices one at a time until it stops, then set that one to Modbus or give it a "
                        "line of its own.");
    else
        say_cure(named, "nothing, if it is a vendor's own traffic: no exchange has suffered. Otherwise unplug the "
                        "devices one at a time until it stops.");
    claim(inquiry, named, NO_STATION, ONLY(FOREIGN));
    uint64_t one_bit = unclaimed(inquiry, EVERYONE, ONLY(REQUEST_BIT) | ONLY(REPLY_BIT)),
             damaged = unclaimed(inquiry, EVERYONE, DAMAGE);
    if (damaged <= 2 * runs && !is_share(one_bit, damaged, 30))
        claim(inquiry, named, EVERYONE, DAMAGE | ONLY(DISTURBED_MISS));
    named->side_symptoms = AFTER_EFFECTS;
    named->disturbs_frames = true;
}

// Strays that fell anywhere would lie at the edges of frames in the share of the time that those edges take.
static bool strays_keep_to_edges(const Inquiry *inquiry, uint64_t at_edges) {
    const Evidence *evidence = inquiry->evidence;
    double idle = (double)unclaimed(inquiry, NO_STATION, ONLY(IDLE_STRAY));
    return idle == 0 || (double)at_edges * (double)evidence->idle_time > 4 * (idle + 2) * (double)evidence->edge_time;
}

void suspect_no_bias(Inquiry *inquiry) {
    const Evidence *evidence = inquiry->evidence;
    uint64_t strays = unclaimed(inquiry, NO_STATION, ONLY(EDGE_STRAY));
    uint64_t inside =
        unclaimed(inquiry, EVERYONE, ONLY(REQUEST_BIT) | ONLY(REPLY_BIT) | ONLY(REPLY_GARBLED) | ONLY(REQUEST_GARBLED));
    uint64_t of_others = rival_events(inquiry, ONLY(EDGE_STRAY));
    if (strays <= 2 * inside + of_others / 2 || !strays_keep_to_edges(inquiry, strays))
        return;
    bool idle_was_seen = evidence->timed && evidence->idle_time > evidence->edge_time / 4;
    Suspect *named = suspect(inquiry, CAUSE_NO_BIAS, likely_if(strays >= (idle_was_seen ? ENOUGH : 2 * ENOUGH)),
                             CULPRIT_LINE, "the bus lacks bias");
    say_evidence(named,
                 "%llu stray byte%s, such as 00 or FF, stand%s at the edges of frames, where a driver switches and a "
                 "line without bias floats. The frames are sound inside.",
                 number(strays), plural(strays), strays == 1 ? "s" : "");
    say_cure(named, "fit a pull-up on one wire and a pull-down on the other, about 680 ohms each, at one place; many "
                    "masters have a switch for them.");
    if (!idle_was_seen) {
        cannot_rule_out(named, CAUSE_INTERFERENCE);
        say_cure(named, "If strays go on while the master is stopped, it is interference.");
    }
    claim(inquiry, named, EVERYONE, ONLY(EDGE_STRAY) | ONLY(DISTURBED_MISS));
    // A stray that runs into a frame spoils its start.
    if (unclaimed(inquiry, EVERYONE, STRAYS) <= strays / 20)
        claim(inquiry, named, EVERYONE,
              STRAYS | ONLY(REPLY_HEADLESS) |
                  (inside <= strays / 20 ? ONLY(REQUEST_GARBLED) | ONLY(REPLY_GARBLED) : 0));
    named->side_symptoms = AFTER_EFFECTS;
    named->disturbs_frames = true;
    draw_places(named);
}

// A burst that falls into a frame may pass unseen, so multiples of the period count too.
static bool is_periodic(const Samples *intervals, Nanos period) {
    enum { MOST_SKIPPED = 4 };
    size_t kept = (size_t)MIN(intervals->count, KEPT_SAMPLES), fitting = 0;
    for (size_t i = 0; i < kept && period; i++) {
        Nanos multiple = (intervals->kept[i] + period / 2) / period;
        fitting += multiple && multiple <= MOST_SKIPPED && llabs(intervals->kept[i] - multiple * period) <= period / 10;
    }
    return fitting >= ENOUGH && is_share(fitting, kept, 80);
}

static void name_interference(Inquiry *inquiry, uint64_t strays, uint64_t damaged, uint64_t of_others) {
    const Samples *periods = &inquiry->evidence->burst_periods;
    Suspect *named = suspect(inquiry, CAUSE_INTERFERENCE, likely_if(strays >= ENOUGH + of_others / 8), CULPRIT_LINE,
                             "interference reaches the line");
    say_evidence(named,
                 "Stray pulses fell on the idle line, where nobody was sending, %llu time%s; and %llu frame%s damaged.",
                 number(strays), plural(strays), number(damaged), damaged == 1 ? " is" : "s are");
    Nanos period = samples_quantile(periods, 0.3);
    bool periodic = is_periodic(periods, period);
    if (periodic) {
        say_evidence(named, "They come in bursts, every %s.", duration(period).text);
        say_cure(
            named,
            "look for what switches every %s, such as a heater's contactor or thyristor, and fit it with a snubber.",
            duration(period).text);
    }
    say_cure(named,
             "%s the cable away from power cables and drives, earth its shield at one end, join the stations' signal "
             "grounds, and see that the bus has bias.",
             periodic ? "Route" : "route");
    claim(inquiry, named, EVERYONE, AFTER_EFFECTS & ~(ONLY(MISS) | ONLY(LATE) | ONLY(INTERRUPTED)));
    named->side_symptoms = AFTER_EFFECTS;
    named->disturbs_frames = true;
    if (!periodic)
        draw_places(named);
}

// A reflection, or a slow edge, keeps the old level into the next bit. Noise hits the others as often.
static bool flips_follow_edges(const Evidence *evidence, uint64_t one_bit) {
    uint64_t after_edge = evidence->master.after_edge;
    for (const StationEvidence *station = evidence->stations; station < evidence->stations + STATIONS; station++)
        after_edge += station->replies.after_edge;
    return one_bit >= 2 * ENOUGH && is_share(after_edge, one_bit, 85);
}

static void name_no_termination(Inquiry *inquiry, uint64_t one_bit, uint64_t damaged, size_t senders) {
    const Evidence *evidence = inquiry->evidence;
    bool after_edges = flips_follow_edges(evidence, one_bit);
    // At low rates a reflection dies down long before the middle of a bit, unless the cable is kilometres long.
    bool sure = one_bit >= ENOUGH && senders >= 2 && (after_edges || evidence->line.baud > FIXED_LIMITS_ABOVE);
    Suspect *named = suspect(inquiry, CAUSE_NO_TERMINATION, likely_if(sure), CULPRIT_LINE,
                             "the line is not terminated, or has long stubs");
    say_evidence(named,
                 "%llu of %llu damaged frames, from %zu sender%s, are wrong by one bit%s, and the idle line is clean.",
                 number(one_bit), number(damaged), senders, plural(senders),
                 after_edges ? ", nearly always the bit after an edge" : "");
    say_cure(named, "with all switched off, measure between A and B: two terminators give about 60 ohms. Fit 120 ohms "
                    "at each end of the cable, and shorten the stubs.");
    if (!after_edges) {
        cannot_rule_out(named, CAUSE_INTERFERENCE);
        say_cure(named, "If a lower baud rate does not help, it is interference.");
    }
    claim(inquiry, named, EVERYONE, DAMAGE | ONLY(DISTURBED_MISS));
    named->side_symptoms = AFTER_EFFECTS;
    named->disturbs_frames = true;
    draw_senders(inquiry, named);
}

void suspect_line(Inquiry *inquiry) {
    uint64_t damaged = unclaimed(inquiry, EVERYONE, DAMAGE), strays = unclaimed(inquiry, NO_STATION, ONLY(IDLE_STRAY));
    uint64_t one_bit = unclaimed(inquiry, EVERYONE, ONLY(REQUEST_BIT) | ONLY(REPLY_BIT));
    size_t senders = stations_with(inquiry, REPLY_DAMAGE) + (unclaimed(inquiry, EVERYONE, REQUEST_DAMAGE) > 0);
    // Frames that other causes have broken up leave some pieces that look like strays.
    uint64_t of_others = rival_events(inquiry, ONLY(IDLE_STRAY));
    // The strays of a line without bias are whole, and few of them are misplaced.
    if (is_established(inquiry, CAUSE_NO_BIAS))
        of_others = rival_damage(inquiry) + of_others / 4;
    if (strays >= 2 && is_share(strays, damaged + of_others, 15))
        name_interference(inquiry, strays, damaged, of_others);
    else if (one_bit >= 3 && is_share(one_bit, damaged + rival_damage(inquiry) / 20, 40))
        name_no_termination(inquiry, one_bit, damaged, senders);
}
