#include "analysis/findings/exchange.h"

#include "analysis/findings/limits.h"
#include "analysis/findings/replies.h"
#include "analysis/findings/wording.h"

// No master gives up this soon, so a request within it may be a second master's, and the reply may still come.
#define SECOND_MASTER (30 * MILLISECOND)

enum { SHORTEST_GARBLE = 3 };

// A timeout this long is only a bound, and not the master's own; a station's manual may allow more.
#define GENEROUS_TIMEOUT (2 * SECOND)

APART static Nanos timeout_for(const Exchanges *exchanges, int slot, const Device *device, Line line) {
    if (exchanges->timeout < GENEROUS_TIMEOUT)
        return exchanges->timeout;
    return MAX(exchanges->timeout, response_limit(exchanges->stations, slot, device, line));
}

static Nanos timeout_of(const Exchanges *exchanges, const Unanswered *request) {
    return timeout_for(exchanges, request->slot, request->device, request->line);
}

SELDOM static void report_unanswered(Exchanges *exchanges, const Record *record, const Unanswered *request) {
    if (request->garbled)
        return;
    int station = request->head.station;
    Nanos waited = MAX(record->t - request->end.latest, 0);
    const char *history = exchanges->answered[request->slot] ? "It has answered before" : "It has not answered yet";
    Finding *finding = findings_add(
        record->findings, FINDING_NO_RESPONSE, station, "station %d did not answer %s in record %llu%s%s. %s", station,
        phrase_request(request->device, &request->head).text, (unsigned long long)request->n,
        request->timed ? " within " : "", request->timed ? duration(waited).text : "", history);
    finding->measured = waited;
    finding->limit = request->timed ? MIN(waited, timeout_of(exchanges, request)) : 0;
    finding->subject = exchanges->answered[request->slot];
}

// A master cannot tell the late reply to one try from the reply to its retry.
static bool answers(const Record *record, const Unanswered *request) {
    return record->asked.n == request->n || (request->repeats && record->asked.n == request->repeats);
}

// For a record that is not its answer. True once nothing more is to be expected for the request.
APART static bool settle(Exchanges *exchanges, const Record *record, Unanswered *request) {
    const Frame *frame = record->frame;
    // A log that ends so has shown its program's own timeout.
    bool given_up = frame->events & EVENT_CAPTURE_END && (!request->timed || frame->observer.vantage == VANTAGE_LOG);
    bool overdue =
        given_up || (request->timed && record->start.earliest - request->end.latest > timeout_of(exchanges, request));
    bool moves_on = frame->role == ROLE_REQUEST && !request->concurrent;
    bool same_station = frame->station == request->head.station;
    bool soon = request->timed && record->t - request->end.latest < SECOND_MASTER;
    // A damaged reply is not also a missing one, and damage can make it look like anything.
    if (!overdue && !request->passed && !record->message && frame->kind != FRAME_ECHO && !record->asked.n)
        request->garbled |= frame->role == ROLE_REQUEST
                                ? same_station || soon
                                : frame->events & EVENT_CUT ||
                                      (frame->bytes.length >= SHORTEST_GARBLE && !bytes_are_strays(frame->bytes));
    if (!overdue && !(moves_on && (request->passed || same_station || !soon))) {
        request->passed |= moves_on;
        return false;
    }
    report_unanswered(exchanges, record, request);
    return true;
}

static void note_request(Exchanges *exchanges, const Record *record) {
    const Frame *frame = record->frame;
    const Heading *head = &record->message->head;
    if (head->expects_silence)
        return;
    LastAsked *last = &exchanges->last[record->slot];
    // The same request after others have had their turn is the next cycle, not a retry.
    bool retry = RARELY(last->failed) && last->hash == record->hash && exchanges->last_station == frame->station;
    if (retry)
        blame(findings_add(record->findings, FINDING_RETRY, frame->station,
                           "the master repeats record %llu, which had no sound answer: try %u",
                           (unsigned long long)last->n, last->tries + 1),
              frame);
    uint64_t repeats = retry ? last->n : 0;
    *last = (LastAsked){record->n, record->hash, true, retry ? last->tries + 1 : 1};
    if (exchanges->waiting_count == MAX_UNANSWERED || frame->events & EVENT_OWN_ECHO)
        return;
    Unanswered *request = &exchanges->waiting[exchanges->waiting_count++];
    request->n = record->n;
    request->repeats = repeats;
    request->slot = record->slot;
    request->head = *head;
    request->device = record->device;
    request->line = frame->line;
    request->end = record->end;
    request->timed = frame_is_timed(frame);
    request->concurrent = frame->stream;
    request->passed = request->garbled = false;
}

static void examine_arrival(const Exchanges *exchanges, const Record *record) {
    const Frame *frame = record->frame;
    const Asked *asked = &record->asked;
    int station = frame->station;
    Finding *finding = NULL;
    if (RARELY(asked->answered) && !asked->damaged) {
        finding =
            findings_add(record->findings, FINDING_UNEXPECTED_RESPONSE, station,
                         "a second reply came to record %llu, from address %d", (unsigned long long)asked->n, station);
        finding->subject = 1;
    } else if (!asked->n && exchanges->heard_request) {
        finding = findings_add(record->findings, FINDING_UNEXPECTED_RESPONSE, station,
                               "station %d replied with no request waiting for it; the last one went to station %d",
                               station, exchanges->last_station);
    } else if (asked->n && (asked->overtaken ||
                            (asked->delay.least > exchanges->timeout &&
                             asked->delay.least > timeout_for(exchanges, record->slot, record->device, frame->line)))) {
        bool soon = frame_is_timed(frame) && exchanges->last_gap < SECOND_MASTER;
        finding =
            findings_add(record->findings, FINDING_LATE_RESPONSE, station, "station %d answered record %llu%s%s, %s",
                         station, (unsigned long long)asked->n, frame_is_timed(frame) ? " after " : "",
                         frame_is_timed(frame) ? duration(asked->delay.best).text : "",
                         !asked->overtaken ? "past the timeout (--timeout)"
                         : soon            ? "but another request had gone out almost at once"
                                           : "when another request had gone out");
        finding->measured = asked->delay.best;
        finding->limit = asked->overtaken ? exchanges->last_gap : exchanges->timeout;
        finding->subject = asked->overtaken ? 1U + soon : 0;
    }
    if (finding)
        blame(finding, frame);
}

void exchanges_examine(Exchanges *exchanges, const Record *record) {
    const Frame *frame = record->frame;
    if (RARELY(record->after_cut || frame->events & (EVENT_PORT_LOST | EVENT_PORT_BACK | EVENT_OVERRUN))) {
        exchanges->waiting_count = 0;
        exchanges->heard_request = false;
        exchanges->last_station = NO_STATION;
    }
    if (RARELY(frame->role == ROLE_REQUEST && exchanges->waiting_count))
        exchanges->last_gap = MAX(record->t - exchanges->waiting[exchanges->waiting_count - 1].end.latest, 0);
    if (RARELY(frame->events & EVENT_SERVER_TEXT))
        return;
    size_t kept = 0;
    for (size_t i = 0; i < exchanges->waiting_count; i++)
        if (RARELY(!answers(record, &exchanges->waiting[i])) && !settle(exchanges, record, &exchanges->waiting[i]))
            exchanges->waiting[kept++] = exchanges->waiting[i];
    exchanges->waiting_count = kept;

    if (record_is(record, ROLE_REQUEST)) {
        note_request(exchanges, record);
        exchanges->heard_request = true;
        exchanges->last_station = frame->station;
    } else if (record_is(record, ROLE_RESPONSE)) {
        examine_arrival(exchanges, record);
        exchanges->answered[record->slot] = true;
        exchanges->last[record->slot].failed = false;
    } else if (frame->kind != FRAME_ECHO && !bytes_are_strays(frame->bytes)) {
        exchanges->heard_request = false;
    }
    if (record->message)
        replies_examine(&exchanges->replies, record);
}

bool exchanges_are_overdue(const Exchanges *exchanges, Nanos now) {
    for (size_t i = 0; i < exchanges->waiting_count; i++)
        if (!exchanges->waiting[i].garbled &&
            now - exchanges->waiting[i].end.latest > timeout_of(exchanges, &exchanges->waiting[i]))
            return true;
    return false;
}
