#include "analysis/causes/tap.h"

#include "analysis/causes/pictures.h"

// One CRC in 65536 holds by chance, which is a frame in some thousands of bytes of garbage at the most.
enum { BYTES_TO_A_CHANCE_FRAME = 1000, MOST_CHANCE_FRAMES = 15 };
// About ten frames' worth. With less, the statistics of the bytes are only a hint.
enum { TELLING_BYTES = 100 };
// A bus this many times faster leaves a byte or two of each frame, which say little of its rate.
enum { FAR_FASTER = 3 };

static bool has_modbus(const Evidence *evidence) {
    size_t garbage = garble_bytes(evidence->garble);
    return evidence->sound_frames > MIN(garbage / BYTES_TO_A_CHANCE_FRAME, MOST_CHANCE_FRAMES);
}

static void name_other_protocol(Inquiry *inquiry, const StrangerView *stranger, Confidence confidence) {
    Suspect *named = suspect(inquiry, CAUSE_OTHER_PROTOCOL, confidence, CULPRIT_TAP, "the bus speaks another protocol");
    say_evidence(named, "None of the %llu bytes is Modbus or Baumer ASCII. %s", number(inquiry->evidence->bytes),
                 fit_to_show(inquiry->evidence, *stranger).description);
    say_cure(named, "look up the devices' protocol, and set them to Modbus if they offer it. 'tap485 read' shows the "
                    "bursts as they came.");
    if (!stranger->name && !stranger->text && !stranger->checksum_fits) {
        cannot_rule_out(named, CAUSE_OWN + FINDING_LINE_SETTINGS);
        say_cure(named, "If this should be Modbus, listen with -b auto.");
    }
    claim_everything(inquiry, named);
}

static void name_swapped_wires(Inquiry *inquiry, const GarbleTheory *theory, Confidence confidence) {
    Suspect *named =
        suspect(inquiry, CAUSE_OWN + FINDING_SWAPPED_WIRES, confidence, CULPRIT_TAP, "A and B are swapped");
    say_evidence(named, "%llu bytes made no frame at %s, and they look like Modbus upside down.",
                 number(inquiry->evidence->bytes), line_name(theory->heard_as).text);
    say_cure(named, "exchange the two wires at the tap. Makers disagree on which is A.");
    // The bytes of one repeated poll, heard at another rate, can have the values of upside-down ones.
    if (theory->doubts_wires || theory->by_values_alone) {
        cannot_rule_out(named, CAUSE_OWN + FINDING_LINE_SETTINGS);
        say_cure(named, "If that gives no frames, put them back and listen with -b auto.");
    }
    claim_everything(inquiry, named);
}

static void name_line_settings(Inquiry *inquiry, const GarbleTheory *theory, Confidence confidence) {
    Suspect *named = suspect(inquiry, CAUSE_OWN + FINDING_LINE_SETTINGS, confidence, CULPRIT_TAP,
                             "the tap's line settings are not those of the bus");
    uint32_t sent = theory->sent_as.baud, heard = theory->heard_as.baud;
    say_evidence(named, "%llu bytes made no frame at %s, and they look like Modbus %s.",
                 number(inquiry->evidence->bytes), line_name(theory->heard_as).text,
                 sent == heard  ? "at this rate with no parity bit"
                 : sent < heard ? "on a slower bus"
                                : "on a faster bus");
    if (sent == heard)
        say_cure(named, "listen with -l 8N1.");
    else if (theory->rival_baud)
        say_cure(named, "listen with -b %u, then -b %u; on a port, -b auto finds the rate.", sent, theory->rival_baud);
    else
        say_cure(named, "listen with -b %u; on a port, -b auto finds the rate.", sent);
    if (sent > FAR_FASTER * heard)
        say_cure(named, "A bus so much faster leaves too little to be sure of its rate.");
    if (theory->doubts_wires) {
        cannot_rule_out(named, CAUSE_OWN + FINDING_SWAPPED_WIRES);
        say_cure(named, "If no rate gives frames, exchange A and B.");
    }
    if (theory->by_values_alone) {
        cannot_rule_out(named, CAUSE_OTHER_PROTOCOL);
        say_cure(named, "If nothing gives frames, the bus speaks another protocol.");
    }
    claim_everything(inquiry, named);
}

static void admit_nothing_understood(Inquiry *inquiry) {
    Suspect *named = suspect(inquiry, CAUSE_UNCLEAR, POSSIBLE, CULPRIT_LINE, "nothing was understood");
    say_evidence(named, "The %llu byte%s made no frame at %s, and no pattern says why.",
                 number(inquiry->evidence->bytes), plural(inquiry->evidence->bytes),
                 line_name(inquiry->evidence->line).text);
    say_cure(named, "check that the master is polling and that A, B and ground are connected; then capture a minute "
                    "with -b auto, and again with A and B exchanged.");
    claim_everything(inquiry, named);
}

void suspect_setup(Inquiry *inquiry) {
    const Evidence *evidence = inquiry->evidence;
    // A frame that is right but for one bit, or its last byte, was read with the right settings too.
    uint64_t repairable = unclaimed(inquiry, EVERYONE, ONLY(REQUEST_CUT) | ONLY(REQUEST_BIT)) +
                          inquiry->tallies[FINDING_CRC_SWAPPED].count + evidence->master.whole;
    size_t garbage = garble_bytes(evidence->garble);
    if (!garbage || has_modbus(evidence) || inquiry->count || repairable > garbage / TELLING_BYTES)
        return;
    GarbleTheory theory = garble_weigh(evidence->garble);
    const StrangerView *stranger = &theory.stranger;
    Confidence confidence = likely_if(garbage >= TELLING_BYTES && !theory.doubts_wires);
    if (stranger->name || stranger->text || stranger->checksum_fits)
        name_other_protocol(inquiry, stranger, stranger->name ? CERTAIN : LIKELY);
    else if (theory.kind == GARBLE_SWAPPED)
        name_swapped_wires(inquiry, &theory, confidence);
    else if (theory.kind == GARBLE_SETTINGS)
        name_line_settings(inquiry, &theory, confidence);
    else if (theory.clean || (stranger->structured &&
                              unclaimed(inquiry, EVERYONE, STRAYS) <= unclaimed(inquiry, EVERYONE, ONLY(FOREIGN))))
        name_other_protocol(inquiry, stranger, likely_if(theory.clean));
    else if (!unclaimed(inquiry, EVERYONE, DAMAGE))
        admit_nothing_understood(inquiry);
}

// No master gives up this soon after every request.
#define SHORTEST_USUAL_TIMEOUT (90 * MILLISECOND)

static void name_one_direction(Inquiry *inquiry, Suspect *named) {
    say_cure(named, "on a four-wire bus, or beside a repeater or an RS-232 converter, each direction has its own "
                    "wires: tap both, as two ports.");
    claim(inquiry, named, EVERYONE, MISSES | ONLY(ORPHAN));
}

void suspect_one_direction(Inquiry *inquiry) {
    const Evidence *evidence = inquiry->evidence;
    // A log or a cut-down capture holds what somebody chose to keep.
    if (evidence->observer.vantage != VANTAGE_WIRE || evidence->cut || !evidence->timed)
        return;
    if (evidence->orphans >= ENOUGH) {
        Suspect *named = suspect(inquiry, CAUSE_ONE_DIRECTION, LIKELY, CULPRIT_TAP,
                                 "the tap hears the stations, and not the master");
        say_evidence(named, "%llu replies came one after another with no request between them.",
                     number(evidence->orphans));
        name_one_direction(inquiry, named);
        return;
    }
    // Retries, or one long wait after every request, are the marks of a master that hears nothing either.
    uint64_t misses = unclaimed(inquiry, EVERYONE, MISSES);
    if (evidence->sound_frames != evidence->master.sound || misses < 2 * ENOUGH ||
        is_share(evidence->repeats, misses, 40) || samples_quantile(&evidence->waits, 0.25) >= SHORTEST_USUAL_TIMEOUT)
        return;
    Suspect *named =
        suspect(inquiry, CAUSE_ONE_DIRECTION, LIKELY, CULPRIT_TAP, "the tap hears the master, and not the stations");
    say_evidence(named,
                 "No reply was heard to %llu requests, but the master goes on as if answered: it does not retry, and "
                 "often waits under %s.",
                 number(misses), duration(SHORTEST_USUAL_TIMEOUT).text);
    cannot_rule_out(named, CAUSE_NOBODY_ANSWERS);
    name_one_direction(inquiry, named);
    say_cure(named, "If the master shows no values either, nobody answers.");
}

static void suspect_mixed_protocols(Inquiry *inquiry) {
    const Evidence *evidence = inquiry->evidence;
    const Protocol *spoken = NULL;
    for (const StationEvidence *station = evidence->stations; station < evidence->stations + STATIONS; station++) {
        if (spoken && station->answers_in && station->answers_in != spoken)
            return;
        spoken = station->answers_in ? station->answers_in : spoken;
    }
    for (int at = 1; spoken && at < STATIONS; at++) {
        const StationEvidence *station = &evidence->stations[at];
        bool other_framing =
            station->asked_in && station->asked_in != spoken && station->asked_in->numbered == spoken->numbered;
        if (!other_framing || !unclaimed(inquiry, at, MISSES))
            continue;
        Suspect *named =
            suspect(inquiry, CAUSE_WRONG_FRAMING, likely_if(station->answered || station->misses >= ENOUGH),
                    CULPRIT_MASTER, "the master asks %s in the wrong framing");
        if (suspect_station(named, at, "the master asks %s in the wrong framing"))
            say_evidence(named, "Station %d is asked in %s and does not answer; every answer on this bus is in %s.", at,
                         station->asked_in->title, spoken->title);
        say_cure(named, "set the master to %s.", spoken->title);
        claim(inquiry, named, at, MISSES);
    }
}

void suspect_wrong_framing(Inquiry *inquiry) {
    uint64_t frames = unclaimed(inquiry, NO_STATION, ONLY(NETWORK));
    // Four bytes must agree, which other data and the debris of damaged frames do now and then.
    if (frames && is_share(frames, unclaimed(inquiry, NO_STATION, ONLY(FOREIGN)), 20)) {
        uint64_t damaged = inquiry->tallies[FINDING_CRC].count + inquiry->tallies[FINDING_TRUNCATED].count;
        bool sure = !damaged || (frames > 1 && is_share(frames, damaged, 5));
        Suspect *named = suspect(inquiry, CAUSE_WRONG_FRAMING, likely_if(sure), CULPRIT_MASTER,
                                 "Modbus/TCP frames are sent on the serial line");
        say_evidence(named, "%llu frame%s a Modbus/TCP header and no CRC, which a serial station ignores.",
                     number(frames), frames == 1 ? " has" : "s have");
        say_cure(named, "set the gateway to convert Modbus/TCP to RTU, or the master to \"RTU over TCP\".");
        named->side_symptoms = ONLY(FOREIGN);
        claim(inquiry, named, NO_STATION, ONLY(NETWORK));
    }
    suspect_mixed_protocols(inquiry);
}
