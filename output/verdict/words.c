// The verdict's sentences, which the terminal, JSON and the report share.
#include <ctype.h>

#include "core/text.h"
#include "output/describe.h"
#include "output/verdict/verdict.h"

enum { STATIONS_NAMED = 4 };

static size_t count_stations(const Summary *summary, const Causes *causes) {
    size_t count = 0;
    for (size_t i = 1; i < SLOTS; i++)
        count += summary_lists_station(summary->stations[i], causes);
    return count;
}

// The misses of a scan are errors too, and no fault.
static bool is_fault(const Causes *causes, FindingKind kind) {
    for (const Cause *cause = causes->items; cause < causes->items + causes->count; cause++)
        if (cause->explains[kind] && cause_severity(cause) > SEVERITY_NOTE)
            return true;
    return false;
}

void put_verdict_sentence(Buffer *out, const Summary *summary, const Causes *causes) {
    size_t kinds[SEVERITY_ERROR + 1] = {0}, stations = count_stations(summary, causes);
    for (FindingKind kind = 0; kind < FINDING_KINDS; kind++)
        kinds[finding_info(kind)->severity] += is_fault(causes, kind);
    size_t errors = kinds[SEVERITY_ERROR], warnings = kinds[SEVERITY_WARNING];
    uint64_t frames = summary->good + summary->damaged;
    if (!summary->bytes) {
        put_text(out, "No byte was heard, so nothing was checked.");
        return;
    }
    if (!frames) {
        put_format(out, "No frame was understood in %llu byte%s, so nothing was checked.",
                   (unsigned long long)summary->bytes, plural(summary->bytes));
        return;
    }
    if (errors)
        put_format(out, "%zu kind%s of error", errors, plural(errors));
    else if (!summary->good)
        put_text(out, "Nothing was checked");
    else
        put_text(out, warnings || (causes->count && cause_severity(causes->items) > SEVERITY_NOTE) ? "No error"
                                                                                                   : "No fault found");
    if (warnings)
        put_format(out, "%s %zu kind%s of warning", errors ? " and" : ", but", warnings, plural(warnings));
    if (!summary->good)
        put_format(out, " in %llu byte%s, with no sound frame.", (unsigned long long)summary->bytes,
                   plural(summary->bytes));
    else
        put_format(out, " in %llu frame%s with %zu station%s.", (unsigned long long)frames, plural(frames), stations,
                   plural(stations));
}

void put_cause_headline(Buffer *out, const Cause *cause) {
    static const char *const OPENINGS[] = {"Possible", "Likely", "Certain"};
    const char *headline = cause->headline;
    put_format(out, "%s: ", cause->kind == CAUSE_UNCLEAR ? "Unclear" : OPENINGS[cause->confidence]);
    // A finding's headline begins with a capital, which a word of capitals or the wire A keeps.
    if (cause->kind >= CAUSE_OWN && isupper((uint8_t)*headline) && !isupper((uint8_t)headline[1]) &&
        !text_starts_with(headline, "A and"))
        put_char(out, (char)tolower((uint8_t)*headline++));
    put_format(out, "%s.", headline);
}

static void put_moment(Buffer *out, const Summary *summary, Nanos t) {
    put_time(out, t, SECOND, 1);
    put_text(out, " s");
    if (summary->origin) {
        put_text(out, " (");
        put_date(out, summary->origin + t);
        put_char(out, ')');
    }
}

void put_cause_evidence(Buffer *out, const Summary *summary, const Cause *cause) {
    put_text(out, cause->evidence);
    if (!cause->passing)
        return;
    put_text(out,
             cause->from == cause->first && cause->to == cause->last ? " It lasted from " : " Most of it fell from ");
    put_moment(out, summary, cause->from);
    put_text(out, " to ");
    put_moment(out, summary, cause->to);
    put_char(out, '.');
}

void put_cause_explains(Buffer *out, const Cause *cause) {
    uint64_t left = cause->count;
    for (FindingKind kind = 0; kind < FINDING_KINDS; kind++) {
        uint64_t count = cause->explains[kind];
        if (count)
            put_format(out, "%s%llu %s%s",
                       left == cause->count ? (cause->kind == CAUSE_UNCLEAR ? "That is " : "This explains ")
                       : left == count      ? " and "
                                            : ", ",
                       (unsigned long long)count, finding_info(kind)->id, left == count ? "." : "");
        left -= count;
    }
}

void put_response_time(Buffer *out, Nanos time, Nanos uncertainty) {
    if (uncertainty > MILLISECOND && time < MILLISECOND)
        put_text(out, "under 1 ms");
    else
        put_format(out, uncertainty > time / 4 ? "about %s" : "%s", duration(time).text);
}

static void put_worst_stations(Buffer *out, const Tally *tally, size_t stations) {
    bool named[STATIONS] = {false};
    for (size_t i = 0; i < MIN(stations, STATIONS_NAMED); i++) {
        int worst = NO_STATION;
        for (int station = 0; station < STATIONS; station++)
            if (!named[station] && (worst == NO_STATION || tally->by_station[station] > tally->by_station[worst]))
                worst = station;
        named[worst] = true;
        put_format(out, "%s%u at station %d", i ? ", " : ": ", tally->by_station[worst], worst);
    }
    if (stations > STATIONS_NAMED)
        put_format(out, ", the rest at %zu more", stations - STATIONS_NAMED);
}

void put_tally_spread(Buffer *out, const Tally *tally) {
    size_t stations = 0;
    int last = 0;
    for (int station = 0; station < STATIONS; station++) {
        stations += tally->by_station[station] > 0;
        last = tally->by_station[station] ? station : last;
    }
    const char *all = tally->count > 1 ? "all " : "";
    bool replies = tally->in_responses == tally->count, requests = tally->in_requests == tally->count;
    if (tally->count == 1)
        put_text(out, "once");
    else
        put_format(out, "%llu times", (unsigned long long)tally->count);
    if (stations == 1 && !tally->unattributed) {
        put_format(out,
                   replies    ? ", %sin station %d's replies"
                   : requests ? ", %sin requests to station %d"
                              : ", %sat station %d",
                   all, last);
        return;
    }
    if (replies || requests)
        put_format(out, ", all in %s", replies ? "replies" : "the master's requests");
    put_worst_stations(out, tally, stations);
}

static void put_blind_spots(Buffer *out, const Summary *summary) {
    const Stalls *stalls = &summary->stalls;
    if (stalls->count)
        put_format(out, " The tap itself stalled, for up to %s at record %llu; the response times leave that out.",
                   duration(stalls->longest).text, (unsigned long long)stalls->n);
    if (stalls->torn_frames)
        put_format(
            out,
            " The computer that took the times stalled: %llu frame%s torn by that and not on the bus, and %s not "
            "counted as gap-inside-frame.",
            (unsigned long long)stalls->torn_frames, stalls->torn_frames == 1 ? " was" : "s were",
            stalls->torn_frames == 1 ? "is" : "are");
    if (summary->observer.marks == MARKS_NONE)
        put_format(out, " The parity cannot be seen: the %s driver reports no parity or framing errors.",
                   summary->observer.driver);
}

void put_timing_quality(Buffer *out, const Summary *summary) {
    FindingKind coarse[FINDING_KINDS];
    size_t count = summary_coarse_checks(summary, coarse);
    if (!summary->timed)
        put_text(out, "The input has no times, so there is no timing verdict");
    else if (!summary->serial)
        put_text(out, "The times are the network's, so serial timing is not judged");
    else if (!summary->uncertainty)
        put_text(out, "The times are exact");
    else
        put_format(out, "Times may be %s late", duration(summary->uncertainty).text);
    for (size_t i = 0; i < count; i++)
        put_format(out, "%s%s",
                   i                ? (i + 1 < count ? ", " : " and ")
                   : summary->timed ? ": too coarse to rule out "
                                    : " on ",
                   finding_info(coarse[i])->id);
    if (count && summary->timed)
        put_text(out, ". To sharpen them, give your adapter's true delay with --latency, or use a logic analyzer");
    else if (!count && summary->serial)
        put_text(out, summary->uncertainty ? ", which is good enough for every timing check"
                                           : ", so every timing check was made");
    put_char(out, '.');
    put_blind_spots(out, summary);
}
