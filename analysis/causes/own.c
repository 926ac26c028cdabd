#include "analysis/causes/own.h"

#include "analysis/causes/pictures.h"
#include "analysis/causes/stalls.h"

// The findings' own texts say what to do about the case; these say it of the kind.
static const char *const CURES[FINDING_KINDS] = {
    [FINDING_SWAPPED_WIRES] = "exchange A and B at the master's adapter. Makers disagree on which is A.",
    [FINDING_LINE_SETTINGS] =
        "set the parity that the finding names. If other senders then show errors, the bus has mixed settings.",
    [FINDING_CRC_SWAPPED] = "have the sender put the CRC's low byte first.",
    [FINDING_OVERRUN] = "lighten this computer's load, or use an adapter with a larger buffer.",
    [FINDING_GAP_INSIDE_FRAME] = "have the sender write each frame in one piece.",
    [FINDING_EXCEPTION] = "check the refused request against the station's manual; with -d, tap485 does so.",
    [FINDING_RESPONSE_MISMATCH] = "read the value back, and check the request against the station's manual.",
    [FINDING_DEVICE_FAULT] = "check the device and its sensor. The bus is not at fault.",
    [FINDING_DIALECT] = "use a master that knows this vendor's variant; a standard one rejects such frames.",
    [FINDING_ECHO] = "switch the converter's echo off, or have the master skip its own bytes.",
    [FINDING_GAP_BEFORE_FRAME] =
        "raise the master's delay between requests, or the station's response delay, for whichever comes too soon.",
    [FINDING_SLOW_RESPONSE] =
        "check the station's load and any repeater in between, and give the master a longer timeout.",
    [FINDING_PROFILE_SHIFTED] = "correct the profile's addresses.",
};

static bool is_masters_rule(FindingKind kind) {
    return strcmp(finding_info(kind)->family, "master") == 0;
}

static Culprit culprit_of(FindingKind kind, const Tally *tally, size_t stations) {
    switch (kind) {
    case FINDING_OVERRUN:
    case FINDING_PROFILE_SHIFTED:
        return CULPRIT_TAP;
    case FINDING_LINE_SETTINGS:
        return tally->in_responses == tally->count && stations == 1 ? CULPRIT_STATION : CULPRIT_TAP;
    case FINDING_SWAPPED_WIRES:
        return CULPRIT_LINE;
    case FINDING_ECHO:
        return CULPRIT_MASTER;
    case FINDING_EXCEPTION:
    case FINDING_DEVICE_FAULT:
        return CULPRIT_STATION;
    default:
        return tally->in_requests >= tally->in_responses ? CULPRIT_MASTER : CULPRIT_STATION;
    }
}

static unsigned side_symptoms_of(FindingKind kind) {
    switch (kind) {
    case FINDING_OVERRUN:
    case FINDING_LINE_SETTINGS:
    case FINDING_SWAPPED_WIRES:
    case FINDING_ECHO:
        return ANY_SYMPTOM;
    case FINDING_GAP_INSIDE_FRAME: // a pause may be too short for the adapter to prove
    case FINDING_GAP_BEFORE_FRAME:
        return MISSES;
    case FINDING_CRC_SWAPPED:
        return DAMAGE | MISSES;
    case FINDING_SLOW_RESPONSE:
        return ONLY(LATE);
    default:
        return 0;
    }
}

static Suspect *name_own(Inquiry *inquiry, FindingKind kind) {
    const Tally *tally = &inquiry->tallies[kind];
    size_t stations = 0;
    for (int station = 0; station < STATIONS; station++)
        stations += tally->by_station[station] > 0;
    Culprit culprit = culprit_of(kind, tally, stations);
    bool inferred = kind == FINDING_LINE_SETTINGS || kind == FINDING_SWAPPED_WIRES || kind == FINDING_PROFILE_SHIFTED;
    Suspect *named =
        suspect(inquiry, CAUSE_OWN + kind, inferred ? LIKELY : CERTAIN, culprit, finding_info(kind)->headline);
    // What a master does to all, or the tap to the whole bus, is no station's affair.
    bool names_stations = culprit == CULPRIT_STATION || kind == FINDING_PROFILE_SHIFTED || is_masters_rule(kind);
    for (int station = 0; names_stations && station < STATIONS; station++) {
        const Row *row = ledger_find(&inquiry->evidence->ledger, station, SYMPTOM_OWN + kind);
        named->cause.stations[station] = row && !row->claimed;
    }
    claim_own(inquiry, named, kind);
    for (const Example *example = tally->examples; example < tally->examples + tally->example_count; example++)
        say_evidence(named, "Record %llu: %s.", number(example->n), example->finding.text);
    say_cure(named, "%s", CURES[kind] ? CURES[kind] : "change the master's request as the finding says.");
    named->cause.by_examples = true;
    // A finding's first sentence is what was seen.
    named->cause.advises = strstr(tally->examples->finding.text, ". ");
    named->side_symptoms = side_symptoms_of(kind);
    return named;
}

// By a profile that is off by one, a sound master seems to break its rules.
static void suspect_shifted_profile(Inquiry *inquiry) {
    const Ledger *ledger = &inquiry->evidence->ledger;
    if (!inquiry->tallies[FINDING_PROFILE_SHIFTED].count)
        return;
    Suspect *named = name_own(inquiry, FINDING_PROFILE_SHIFTED);
    for (Row *row = ledger->rows; row < ledger->rows + ledger->count; row++)
        if (!row->claimed && row->symptom >= SYMPTOM_OWN && row->station != NO_STATION &&
            named->cause.stations[row->station] && is_masters_rule((FindingKind)(row->symptom - SYMPTOM_OWN)))
            claim_row(named, row);
}

void suspect_own_findings(Inquiry *inquiry) {
    const Ledger *ledger = &inquiry->evidence->ledger;
    suspect_shifted_profile(inquiry);
    for (const Row *row = ledger->rows; row < ledger->rows + ledger->count; row++) {
        FindingKind kind = (FindingKind)(row->symptom - SYMPTOM_OWN);
        if (!row->claimed && row->symptom >= SYMPTOM_OWN)
            name_own(inquiry, kind);
    }
}

static bool has_alarms(const Row *row) {
    for (FindingKind kind = 0; kind < FINDING_KINDS; kind++)
        if (row->findings[kind] && finding_info(kind)->severity != SEVERITY_NOTE)
            return true;
    return false;
}

static void say_what_is_left(const Inquiry *inquiry, Suspect *named) {
    static const struct {
        unsigned symptoms;
        const char *one, *many;
    } SORTS[] = {{REQUEST_DAMAGE, "damaged request", "damaged requests"},
                 {REPLY_DAMAGE, "damaged reply", "damaged replies"},
                 {MISSES, "unanswered request", "unanswered requests"},
                 {ONLY(HIDDEN), "burst that redaction has blanked", "bursts that redaction has blanked"},
                 {ONLY(MALFORMED), "malformed Modbus/TCP message", "malformed Modbus/TCP messages"},
                 {ONLY(LATE), "late reply", "late replies"},
                 {ONLY(TWICE) | ONLY(ORPHAN), "reply with no request", "replies with no request"},
                 {STRAYS | ONLY(FOREIGN) | ONLY(NETWORK), "burst of noise", "bursts of noise"}};
    Buffer list = {0};
    for (size_t i = 0; i < COUNT(SORTS); i++) {
        uint64_t count = unclaimed(inquiry, EVERYONE, SORTS[i].symptoms);
        if (count)
            put_format(&list, "%s%llu %s", list.length ? ", " : ": ", number(count),
                       count == 1 ? SORTS[i].one : SORTS[i].many);
    }
    say_evidence(named, "No pattern shows in what %s%s.", inquiry->count > 1 ? "is left" : "was found",
                 buffer_text(&list));
    buffer_free(&list);
}

void admit_unclear(Inquiry *inquiry) {
    const Evidence *evidence = inquiry->evidence;
    bool any = false;
    for (const Row *row = evidence->ledger.rows; row < evidence->ledger.rows + evidence->ledger.count; row++)
        any |= !row->claimed && has_alarms(row);
    if (!any)
        return;
    Suspect *named =
        suspect(inquiry, CAUSE_UNCLEAR, POSSIBLE, CULPRIT_LINE, "there is too little evidence to name a cause");
    say_what_is_left(inquiry, named);
    if (2 * unclaimed(inquiry, EVERYONE, ONLY(HIDDEN)) > unclaimed(inquiry, EVERYONE, ANY_SYMPTOM))
        say_cure(named, "check the capture from before it was redacted.");
    else if (unclaimed(inquiry, EVERYONE, ONLY(MALFORMED)))
        say_cure(named, "capture the connection itself with Wireshark: it shows whether the sender or the record of it "
                        "is short. Behind a gateway, tap its serial side too.");
    else if (evidence->observer.vantage != VANTAGE_WIRE || !evidence->timed)
        say_cure(named, "capture a few minutes on the wire, with a second adapter: this input lacks the times and "
                        "bytes that tell causes apart.");
    else if (tap_stalls(evidence))
        say_cure(named, "capture with tap485 itself, or on a computer with less to do: this one stalled, and a frame "
                        "that a stall tears may pass for a damaged one.");
    else if (unclaimed(inquiry, EVERYONE, ANY_SYMPTOM) < 4 * ENOUGH)
        say_cure(named, "capture for longer, until the fault has shown some twenty times.");
    else
        say_cure(named, "capture at the other end of the cable too, and with the stations unplugged one at a time; a "
                        "logic analyzer adds exact times.");
    claim_everything(inquiry, named);
}
