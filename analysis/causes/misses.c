#include "analysis/causes/misses.h"

#include <math.h>

#include "analysis/causes/pictures.h"

// Noise takes one try now and then, and hardly three in a row.
enum { TELLING_MISSES = 3 };
// A restart takes seconds. A burst of noise, which may take a request and all its retries, is shorter.
#define TELLING_OUTAGE (3 * SECOND)
#define CHANCE_TOLERATED 0.002
// A station that needs more silence than this would hardly be sold.
#define LONGEST_NEEDED_SILENCE (150 * MILLISECOND)

static bool anybody_answers(const Evidence *evidence) {
    for (const StationEvidence *station = evidence->stations; station < evidence->stations + STATIONS; station++)
        if (station->replies.frames)
            return true;
    return false;
}

// For a time, every station that there is was missing at once.
static bool all_dropped_out(const Inquiry *inquiry) {
    size_t stations = 0;
    for (const StationEvidence *station = inquiry->evidence->stations; station < inquiry->evidence->stations + STATIONS;
         station++) {
        if (!station->answered)
            continue;
        if (station->misses_in_runs < 2 || !is_share(station->misses_with_others, station->misses, 50) ||
            !is_share(station->misses_in_runs, station->misses, 80))
            return false;
        stations++;
    }
    return stations >= 2;
}

void suspect_nobody_answers(Inquiry *inquiry) {
    const Evidence *evidence = inquiry->evidence;
    uint64_t misses = unclaimed(inquiry, EVERYONE, ONLY(MISS));
    bool never = !anybody_answers(evidence);
    if (misses <= rival_events(inquiry, ONLY(MISS)) / 2 || !(never || all_dropped_out(inquiry)))
        return;
    Suspect *named = suspect(inquiry, CAUSE_NOBODY_ANSWERS, likely_if(misses >= TELLING_MISSES), CULPRIT_LINE,
                             never ? "no station answers" : "for a time, no station answers");
    say_evidence(named, "%llu sound request%s no reply%s.", number(misses), misses == 1 ? " got" : "s got",
                 never ? "" : ", from any of the stations that answer at other times");
    if (evidence->timed && evidence->waits.count >= TELLING_MISSES && is_steady(evidence, &evidence->waits, 0.5))
        say_evidence(named, "The master waits %s each time.", duration(samples_quantile(&evidence->waits, 0.5)).text);
    if (never)
        say_cure(named,
                 "check the cable from the master on, the stations' power, and their addresses and line settings "
                 "against the master's %s; then exchange A and B at the master.",
                 evidence->observer.line_guessed || !evidence->timed ? "own" : line_name(evidence->line).text);
    else
        say_cure(
            named,
            "look for what they share: a power supply, a repeater, or a loose joint in the cable near the master.");
    if (never && stations_with(inquiry, ONLY(MISS)) == 1)
        cannot_rule_out(named, CAUSE_SILENT_STATION);
    if (never && evidence->observer.vantage == VANTAGE_WIRE && evidence->timed) {
        cannot_rule_out(named, CAUSE_ONE_DIRECTION);
        say_cure(named, "If the master does show values, the tap hears only its direction.");
    }
    claim(inquiry, named, EVERYONE, MISSES);
}

// Then even those that look sound may have been cut, as in a last byte of 00, or spoilt on their way.
static bool all_requests_suffer(const Inquiry *inquiry) {
    return is_share(inquiry->evidence->master.damaged, inquiry->evidence->master.frames, 70);
}

static void name_silent(Inquiry *inquiry, int at) {
    const StationEvidence *station = &inquiry->evidence->stations[at];
    uint64_t unanswered = MIN(station->asked, station->misses + station->replies.out_of_turn);
    Suspect *named =
        suspect(inquiry, CAUSE_SILENT_STATION, likely_if(unanswered >= TELLING_MISSES && !all_requests_suffer(inquiry)),
                CULPRIT_STATION, "%s never answers");
    if (suspect_station(named, at, "%s never answer"))
        say_evidence(named, "Station %d answered none of %llu request%s, while others answer.", at,
                     number(station->asked), plural(station->asked));
    say_cure(named, "test its power, address, line settings and wiring, which a tap cannot tell apart. Is its display "
                    "lit? Does its menu show this address, and the master's rate and parity? Does it answer with A and "
                    "B exchanged at its terminals, or on a short cable?");
    claim(inquiry, named, at, MISSES | ONLY(REPLY_HEADLESS) | ONLY(REPLY_GARBLED));
}

// The misses of requests that it has never answered, though they came often.
static uint64_t ignored_polls(const Evidence *evidence, int at, const Poll **example) {
    uint64_t misses = 0;
    for (const Poll *poll = evidence->polls; poll < evidence->polls + POLLS; poll++) {
        if (poll->station == at && !poll->answered && poll->misses >= TELLING_MISSES) {
            misses += poll->misses;
            *example = poll;
        }
    }
    return misses;
}

// Another fault may take a try now and then, however long the line had rested.
static Nanos usual_rest_missed(const Timings *timings) {
    Nanos most = samples_quantile(&timings->rests_missed, 0.9), usual = samples_quantile(&timings->rests_missed, 0.65);
    return most < samples_quantile(&timings->rests_answered, 0.1) / 2 ? most : usual;
}

static bool needs_silence(const Evidence *evidence, const StationEvidence *station) {
    const Timings *timings = station->timings;
    Nanos missed = usual_rest_missed(timings), answered = samples_quantile(&timings->rests_answered, 0.1);
    return evidence->timed && station->misses >= ENOUGH && timings->rests_answered.count >= ENOUGH &&
           missed < LONGEST_NEEDED_SILENCE && answered > missed + MAX(missed / 4, evidence->uncertainty);
}

static void name_needs_silence(Inquiry *inquiry, int at, Confidence confidence) {
    const StationEvidence *station = &inquiry->evidence->stations[at];
    const Timings *timings = station->timings;
    Nanos missed = usual_rest_missed(timings);
    Suspect *named = suspect(inquiry, CAUSE_NEEDS_SILENCE, confidence, CULPRIT_STATION,
                             "%s needs a longer silence before its requests");
    if (suspect_station(named, at, "%s need a longer silence before their requests"))
        say_evidence(named,
                     "Station %d missed %llu requests that came within about %s of other traffic, and answered those "
                     "that came after %s or more.",
                     at, number(station->misses), duration(missed).text,
                     duration(samples_quantile(&timings->rests_answered, 0.1)).text);
    if (named->told == 1)
        say_cure(named, "raise the master's delay between requests to %s, and lower it from there.",
                 duration(MAX(2 * missed, 50 * MILLISECOND)).text);
    if (!timings->first_delays.count) {
        cannot_rule_out(named, CAUSE_TIMEOUT_TOO_SHORT);
        say_cure(named, "If it still answers only retries, its replies are late: raise the timeout.");
    }
    claim(inquiry, named, at, MISSES);
}

static void name_ignored(Inquiry *inquiry, int at, const Poll *poll) {
    Buffer bytes = {0};
    put_hex_spaced(&bytes, (Bytes){poll->bytes, MIN(poll->length, 6)});
    // Another master may keep in step with this one, and a cut may take a parity bit that only this request needs.
    Confidence confidence = likely_if(!rival_events(inquiry, ONLY(INTERRUPTED)));
    Suspect *named = suspect(inquiry, CAUSE_OWN + FINDING_NO_RESPONSE, confidence, CULPRIT_STATION,
                             "%s ignores some requests, and answers others");
    if (suspect_station(named, at, "%s ignore some requests, and answer others"))
        say_evidence(named, "Station %d never answered the request that begins %s, in %llu tries.", at,
                     buffer_text(&bytes), number(poll->misses));
    say_cure(
        named,
        "check its function, address and count against the manual. Some devices keep silent where they should refuse.");
    claim(inquiry, named, at, MISSES);
    buffer_free(&bytes);
}

// With misses by chance, runs would be as short as the share of misses makes them.
static bool drops_out(const StationEvidence *station) {
    double share = (double)station->misses / (double)(station->misses + station->answers_in_trouble + 1);
    double by_chance = 1 / (1 - share), mean_run = (double)station->misses / (double)station->runs;
    bool lasting = station->run >= 2 * ENOUGH;
    return is_share(station->misses_in_runs, station->misses, 75) && (lasting || mean_run >= 1.5 * by_chance);
}

// Beside another fault's scattered misses: one run that outlasts any retries, and that chance would hardly make.
static bool has_telling_run(const StationEvidence *station) {
    double runs = (double)station->runs, odds = MIN((runs + 1) / (double)(station->answers_in_trouble + 1), 1.0);
    return station->longest_run >= ENOUGH && station->longest_outage >= TELLING_OUTAGE &&
           runs * pow(odds, (double)station->longest_run - 1) < CHANCE_TOLERATED;
}

static void name_drops_out(Inquiry *inquiry, int at) {
    const StationEvidence *station = &inquiry->evidence->stations[at];
    // Two masters, or a station's garbage, can spoil a request and its retries alike.
    uint64_t telling = ENOUGH - 1 + MIN(rival_events(inquiry, ONLY(FOREIGN)) / 8, 2 * ENOUGH);
    bool sure = station->misses_in_runs >= telling ||
                (has_telling_run(station) && !is_established(inquiry, CAUSE_SECOND_MASTER));
    Suspect *named = suspect(inquiry, CAUSE_DROPS_OUT, likely_if(sure), CULPRIT_STATION, "%s drops out");
    if (suspect_station(named, at, "%s drop out")) {
        say_evidence(named, "Station %d missed %llu requests in %llu unbroken run%s, and answers at other times.", at,
                     number(station->misses), number(station->runs), plural(station->runs));
        if (inquiry->evidence->timed)
            say_evidence(named, "It was gone for up to %s%s.", duration(station->longest_outage).text,
                         station->run ? ", and still is at the end" : "");
    }
    say_cure(named, "watch its display and supply voltage for a restart, press on its terminals for a loose wire, and "
                    "see what else in the plant switches at those times.");
    claim(inquiry, named, at, MISSES);
}

// Some receivers drop a request that a stray touches, and others do not.
static bool minds_strays(const StationEvidence *station) {
    static const double MOST = 0.7, PLAINLY_MORE = 0.25; // shares of its misses and of its answers
    for (FrameEdge edge = 0; edge < EDGES; edge++) {
        double missed = (double)station->misses_by_strays[edge] / (double)station->misses,
               answered = (double)station->answers_by_strays[edge] / (double)(station->answers_in_trouble + 1);
        if (missed >= MOST && missed >= answered + PLAINLY_MORE)
            return true;
    }
    return false;
}

// A late reply just before a request hides it from any station.
static bool may_follow_late_replies(const Inquiry *inquiry, const StationEvidence *station) {
    return is_established(inquiry, CAUSE_TIMEOUT_TOO_SHORT) && !is_share(station->misses, station->asked, 33);
}

// Its misses are few beside those of a cause that is named already, and come singly.
static bool may_be_side_effects(const Inquiry *inquiry, const StationEvidence *station) {
    return station->misses < rival_events(inquiry, ONLY(MISS)) / 2 && station->misses < TELLING_MISSES * station->runs;
}

static void suspect_misses(Inquiry *inquiry, int at) {
    const Evidence *evidence = inquiry->evidence;
    const StationEvidence *station = &evidence->stations[at];
    const Poll *poll = NULL;
    bool ignores = is_share(ignored_polls(evidence, at, &poll), station->misses, 80);
    bool stands_alone = !may_be_side_effects(inquiry, station);
    if (station->timings && needs_silence(evidence, station) && !is_established(inquiry, CAUSE_SECOND_MASTER))
        name_needs_silence(inquiry, at, likely_if(!ignores && !may_follow_late_replies(inquiry, station)));
    else if (minds_strays(station))
        return;
    else if (ignores && poll && stands_alone)
        name_ignored(inquiry, at, poll);
    else if (!ignores && (has_telling_run(station) || (stands_alone && drops_out(station))))
        name_drops_out(inquiry, at);
}

void suspect_missing_stations(Inquiry *inquiry) {
    for (int at = 1; at < STATIONS; at++) {
        const StationEvidence *station = &inquiry->evidence->stations[at];
        if (station->asked && is_unheard(station) && unclaimed(inquiry, at, ONLY(MISS) | REPLY_DAMAGE))
            name_silent(inquiry, at);
        else if (station->misses && unclaimed(inquiry, at, ONLY(MISS)))
            suspect_misses(inquiry, at);
    }
}
