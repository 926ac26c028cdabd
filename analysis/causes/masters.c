#include "analysis/causes/masters.h"

#include "analysis/causes/pictures.h"
#include "analysis/causes/stalls.h"

// A poll list this long with the same request is rare; a shorter walk that keeps coming back is a poll list.
enum { LONG_WALK = 32, MOST_PASSES = 2 };

void suspect_scan(Inquiry *inquiry) {
    const Evidence *evidence = inquiry->evidence;
    const Walk *walk = &evidence->walk;
    bool answered[STATIONS] = {false};
    size_t asked = 0, found = 0;
    for (int station = 0; station < STATIONS; station++) {
        asked += evidence->stations[station].scanned;
        found += answered[station] = evidence->stations[station].scanned && evidence->stations[station].replies.frames;
    }
    if (!asked || 2 * found >= asked || (asked < LONG_WALK && walk->passes > MOST_PASSES))
        return;
    Suspect *named = suspect(inquiry, CAUSE_ADDRESS_SCAN, asked >= LONG_WALK ? CERTAIN : LIKELY, CULPRIT_MASTER,
                             "the master scans for stations, which is no fault");
    say_evidence(named, "One request walks through the addresses from %d to %d. It was answered by %s.",
                 walk->longest_first, walk->longest_last, found ? station_list(answered).text : "no station");
    say_cure(named,
             found
                 ? "if a station that you expect is not among them, check its power, address, line settings and wiring."
                 : "if you expect a station, scan again with other line settings, and with A and B exchanged.");
    for (int station = 0; station < STATIONS; station++) {
        const StationEvidence *scanned = &evidence->stations[station];
        named->cause.stations[station] = answered[station];
        // One that is asked far more often than the scan comes by is also polled.
        if (scanned->scanned && !scanned->answered &&
            scanned->asked <= 2 * (evidence->stations[walk->longest_last].asked + ENOUGH))
            claim(inquiry, named, station, MISSES);
    }
    named->side_symptoms = ONLY(MISS);
    // A station may well refuse what a scanner asks for; it has answered all the same.
    Ledger *ledger = &inquiry->evidence->ledger;
    for (Row *row = ledger->rows; row < ledger->rows + ledger->count; row++)
        if (row->symptom == SYMPTOM_OWN + FINDING_EXCEPTION && row->station != NO_STATION && answered[row->station] &&
            row->events <= walk->passes + 1)
            claim_row(named, row);
}

// A station's own delay varies by less than this share of its longest. One that seems to vary more after a retry is
// answering the try before.
enum { USUAL_SPREAD_PERCENT = 55 };

static bool retry_replies_scatter(const Evidence *evidence, const Timings *timings) {
    Nanos low = samples_quantile(&timings->retry_delays, 0.1), high = samples_quantile(&timings->retry_delays, 0.9);
    return timings->retry_delays.count >= ENOUGH && high - low > evidence->uncertainty &&
           is_share((uint64_t)(high - low), (uint64_t)high, USUAL_SPREAD_PERCENT);
}

// Its replies to first tries, if there are any, only just make it.
static bool is_never_quick(const StationEvidence *station, Nanos wait) {
    return !station->timings->first_delays.count || samples_quantile(&station->timings->first_delays, 0.25) > wait / 2;
}

// Some damaged replies pass for requests, and a reply after such a one for late.
static bool is_drowned(const StationEvidence *station, uint64_t late) {
    return is_share(station->replies.damaged, station->replies.frames, 50) && station->replies.damaged > ENOUGH * late;
}

// The first sentence of the evidence, and how sure it makes us. False if nothing says that the station is too slow.
static bool find_slowness(Inquiry *inquiry, int at, Nanos wait, Buffer *sentence, Confidence *confidence) {
    const StationEvidence *station = &inquiry->evidence->stations[at];
    const Timings *timings = station->timings;
    uint64_t late = unclaimed(inquiry, at, ONLY(LATE));
    // Where two devices answer in turn, the second reply may pass for a late one.
    if (late > unclaimed(inquiry, at, ONLY(TWICE)) && is_share(late, station->misses, 5) &&
        late > unclaimed(inquiry, EVERYONE, ONLY(INTERRUPTED)) && !is_drowned(station, late) &&
        is_steady(inquiry->evidence, &timings->late_waits, 0.7)) {
        put_format(sentence, "Station %d answered %llu time%s after the master had moved on", at, number(late),
                   plural(late));
        if (inquiry->evidence->timed)
            put_format(sentence, ", taking up to %s", duration(timings->late_delays.most).text);
        // Some masters stop waiting at any reply, such as a second one to the request before.
        bool cut_short = unclaimed(inquiry, EVERYONE, ONLY(TWICE)) >= late;
        // Answered retries bear out a late reply or two, unless the station is quick at other times.
        bool borne_out = timings->retry_delays.count >= ENOUGH && is_never_quick(station, wait);
        *confidence = likely_if(!cut_short && (late >= 3 || borne_out));
        return true;
    }
    // Requests that often start too soon for any timeout are another master's, and end these waits too.
    if (station->misses < ENOUGH || station->misses < unclaimed(inquiry, EVERYONE, ONLY(INTERRUPTED)) ||
        !is_steady(inquiry->evidence, &timings->waits, 0.6) || !is_never_quick(station, wait))
        return false;
    *confidence = LIKELY;
    if (timings->retry_delays.count >= ENOUGH &&
        (timings->first_delays.count || retry_replies_scatter(inquiry->evidence, timings))) {
        put_format(sentence,
                   "Station %d seems to miss %llu requests, and its reply then comes at any moment of the retry: it is "
                   "the late answer to the first try",
                   at, number(station->misses));
        return true;
    }
    // A station that is simply dead leaves the next exchange alone.
    put_format(
        sentence,
        "Station %d misses %llu requests, and %llu times the exchange that follows is garbled, as by a late reply", at,
        number(station->misses), number(station->misses_before_damage));
    return station->answered && station->misses_before_damage >= ENOUGH &&
           is_share(station->misses_before_damage, station->misses, 25) &&
           is_share(2 * station->misses_before_damage, unclaimed(inquiry, EVERYONE, DAMAGE), 100);
}

// Where most of its late replies are seen, the rest have run into other frames, maybe some exchanges on.
static uint64_t replies_collided(const StationEvidence *slow) {
    uint64_t seen = slow->timings->late_delays.count;
    return seen < slow->misses && is_share(seen, slow->misses, 50) ? slow->misses - seen : 0;
}

static void claim_garbled_after_misses(Inquiry *inquiry, Suspect *named, const StationEvidence *slow) {
    const Evidence *evidence = inquiry->evidence;
    for (int at = 0; at < STATIONS; at++) {
        const Sender *replies = &evidence->stations[at].replies;
        bool by_collisions = replies->damaged <= 2 * replies_collided(slow) &&
                             !is_share(unclaimed(inquiry, at, ONLY(REPLY_BIT)), replies->damaged, 50);
        if (replies->damaged && (by_collisions || is_share(replies->after_miss, replies->damaged, 50)))
            claim(inquiry, named, at, REPLY_DAMAGE);
    }
    claim(inquiry, named, EVERYONE, ONLY(REQUEST_GARBLED));
}

static Nanos rounded_up(Nanos time) {
    const Nanos step = 50 * MILLISECOND;
    return (time + step - 1) / step * step;
}

static Nanos wait_for(const Timings *timings) {
    return timings ? samples_quantile(timings->late_waits.count ? &timings->late_waits : &timings->waits, 0.3) : 0;
}

// Some masters stop waiting at any bytes, so one station's late reply cuts short the wait for the next.
static bool is_cut_short(const Evidence *evidence, const StationEvidence *station, Nanos wait) {
    uint64_t late = station->timings->late_delays.count;
    for (const StationEvidence *other = evidence->stations; other < evidence->stations + STATIONS; other++) {
        if (!other->answered || !other->timings)
            continue;
        bool as_often = other->misses > station->misses || (late && other->timings->late_delays.count >= late);
        if (as_often && 3 * wait < 2 * wait_for(other->timings))
            return true;
    }
    return false;
}

void suspect_short_timeout(Inquiry *inquiry) {
    const Evidence *evidence = inquiry->evidence;
    Buffer sentence = {0};
    for (int at = 1; at < STATIONS; at++) {
        const Timings *timings = evidence->stations[at].timings;
        Confidence confidence;
        Nanos wait = wait_for(timings);
        sentence.length = 0;
        if (!timings || !find_slowness(inquiry, at, wait, &sentence, &confidence) ||
            is_cut_short(evidence, &evidence->stations[at], wait))
            continue;
        Suspect *named = suspect(inquiry, CAUSE_TIMEOUT_TOO_SHORT, confidence, CULPRIT_MASTER,
                                 "the master's timeout is too short for %s");
        if (suspect_station(named, at, named->one))
            say_evidence(named, "%s.", buffer_text(&sentence));
        Nanos slowest = MAX(timings->late_delays.most, wait + timings->retry_delays.most);
        if (named->told == 1 && wait) {
            say_evidence(named, "The master waits %s.", duration(wait).text);
            say_cure(named, "raise the master's timeout to %s or more, or lower the station's response delay.",
                     duration(rounded_up(MAX(slowest + slowest / 2, 2 * wait))).text);
            draw_delays(named, timings, wait);
        } else if (named->told == 1) {
            say_cure(named, "raise the master's timeout, or lower the station's response delay.");
        }
        if (!timings->late_delays.count && !timings->first_delays.count) {
            cannot_rule_out(named, CAUSE_NEEDS_SILENCE);
            say_cure(named, "If it still answers only retries, it needs a longer pause before its requests.");
        }
        claim(inquiry, named, at, MISSES | ONLY(LATE) | ONLY(TWICE) | ONLY(ORPHAN) | DAMAGE);
        claim_garbled_after_misses(inquiry, named, &evidence->stations[at]);
        named->side_symptoms = ANY_SYMPTOM & ~ONLY(NETWORK);
        named->disturbs_frames = true;
    }
    buffer_free(&sentence);
}

// One master keeps to its list, but for a few writes.
enum { SURPRISES_PERCENT = 8 };

void suspect_second_master(Inquiry *inquiry) {
    const Evidence *evidence = inquiry->evidence;
    uint64_t interruptions = unclaimed(inquiry, EVERYONE, ONLY(INTERRUPTED));
    uint64_t collisions = unclaimed(inquiry, EVERYONE,
                                    ONLY(REQUEST_GARBLED) | ONLY(REPLY_GARBLED) | ONLY(REPLY_HEADLESS) | ONLY(FOREIGN));
    uint64_t of_noise = unclaimed(inquiry, EVERYONE, ONLY(REQUEST_BIT) | ONLY(REPLY_BIT) | ONLY(IDLE_STRAY));
    bool two_orders =
        evidence->surprises >= ENOUGH && is_share(evidence->surprises, evidence->steps, SURPRISES_PERCENT);
    // A gateway's order is irregular too, and noise garbles frames too; only both with no noise say much.
    bool collides = two_orders && collisions > 2 * of_noise && !is_established(inquiry, CAUSE_TIMEOUT_TOO_SHORT);
    uint64_t of_others = rival_events(inquiry, ONLY(REQUEST_GARBLED) | ONLY(INTERRUPTED) | ONLY(FOREIGN));
    // Damage alone neither shortens the waits nor changes the order.
    bool plain = two_orders && interruptions >= ENOUGH + rival_damage(inquiry) / 10 &&
                 !is_established(inquiry, CAUSE_TIMEOUT_TOO_SHORT);
    if ((!interruptions && !collides) || (!plain && 4 * (interruptions + (collides ? collisions : 0)) < of_others))
        return;
    if (interruptions < ENOUGH && !collides && !is_share(interruptions, of_noise + collisions, 10))
        return;
    // A stall of the tap makes some waits look short.
    bool at_any_moment =
        interruptions >= (tap_stalls(evidence) ? 3 * ENOUGH : 3) && !is_steady(evidence, &evidence->interruptions, 0.7);
    bool sure =
        at_any_moment ||
        (two_orders && (interruptions ? interruptions + collisions >= 3 : collisions >= ENOUGH + of_others / 2));
    Suspect *named =
        suspect(inquiry, CAUSE_SECOND_MASTER, likely_if(sure), CULPRIT_MASTER, "a second master shares the bus");
    if (interruptions)
        say_evidence(named, "%llu request%s while an answer was due, sooner than any timeout.", number(interruptions),
                     interruptions == 1 ? " started" : "s started");
    if (collides)
        say_evidence(named, "%llu frame%s garbled as by a collision, on a line that is otherwise clean.",
                     number(collisions), collisions == 1 ? " is" : "s are");
    if (two_orders)
        say_evidence(named, "The requests keep to no one order.");
    say_cure(named, "unplug the master that you know, and see whether requests go on. Modbus allows one; let a gateway "
                    "serve both.");
    if (!sure || !interruptions) {
        cannot_rule_out(named, interruptions ? CAUSE_TIMEOUT_TOO_SHORT : CAUSE_FOREIGN_TALKER);
        say_cure(named, interruptions ? "If none do, the master does not wait for its replies: raise its timeout."
                                      : "If other bytes go on, a device talks unasked.");
    }
    claim(inquiry, named, EVERYONE,
          ONLY(INTERRUPTED) | ONLY(LATE) | (collides ? DAMAGE | ONLY(FOREIGN) | ONLY(DISTURBED_MISS) : 0));
    named->side_symptoms = ANY_SYMPTOM & ~ONLY(NETWORK);
    named->disturbs_frames = true;
}
