#include "analysis/findings/line.h"

#include <stdio.h>

#include "analysis/findings/wording.h"

// Bytes this soon after the start may be the end of a frame that began before it.
#define START_OF_CAPTURE (50 * MILLISECOND)

enum { SUBJECT_ONE_BIT = 1, SUBJECT_SEVERAL_BITS, SUBJECT_TOO_LONG, SUBJECT_STRAY, SUBJECT_GARBAGE };

static void report_cut(const Record *record) {
    const Frame *frame = record->frame;
    bool headless = !frame->protocol->is_text && frame->bytes.data[0] != frame->station;
    blame(findings_add(record->findings, FINDING_TRUNCATED, frame->station,
                       headless ? "%s has a wrong start, and only %zu of %zu bytes, %zu short"
                                : "%s ends after %zu of %zu bytes, %zu short",
                       phrase_frame(frame).text, frame->bytes.length, frame->expected_length,
                       frame->expected_length - frame->bytes.length),
          frame);
}

static Phrase phrase_checksum(const Frame *frame, Damage damage) {
    Phrase text = {""};
    if (damage.sent >= 0 && frame->protocol->is_text)
        snprintf(text.text, sizeof text.text, " (%02X sent, %02X computed)", (unsigned)damage.sent,
                 (unsigned)damage.computed);
    else if (damage.sent >= 0)
        snprintf(text.text, sizeof text.text, " (%02X %02X sent, %02X %02X computed)", (unsigned)damage.sent >> 8,
                 (unsigned)damage.sent & 0xFF, (unsigned)damage.computed >> 8, (unsigned)damage.computed & 0xFF);
    return text;
}

static void report_checksum(const Record *record) {
    const Frame *frame = record->frame;
    Damage damage = frame->protocol->diagnose(frame->bytes);
    FindingKind kind = finding_kind(frame->protocol->checksum);
    const char *name = kind == FINDING_CRC ? "CRC" : kind == FINDING_LRC ? "LRC" : "block check";
    Phrase who = phrase_frame(frame), sums = phrase_checksum(frame, damage);
    bool too_long = frame->expected_length && frame->bytes.length > frame->expected_length;
    Finding *finding;
    if (damage.kind == DAMAGE_SWAPPED) {
        finding = findings_add(record->findings, FINDING_CRC_SWAPPED, frame->station,
                               "%s has its CRC bytes swapped%s. The Modbus standard sends the low byte first: "
                               "mend the sender's software",
                               who.text, sums.text);
    } else if (damage.kind == DAMAGE_ONE_BIT && !too_long) {
        uint8_t byte = frame->bytes.data[damage.byte];
        finding =
            findings_add(record->findings, kind, frame->station,
                         "%s fails its %s by one flipped bit: bit %d of byte %zu (counting from 1), %02X for %02X",
                         who.text, name, damage.bit, damage.byte + 1, byte, byte ^ 1U << damage.bit);
        finding->subject = SUBJECT_ONE_BIT;
    } else if (too_long) {
        finding = findings_add(record->findings, kind, frame->station,
                               "%s fails its %s, and runs on to %zu bytes where %zu are due", who.text, name,
                               frame->bytes.length, frame->expected_length);
        finding->subject = SUBJECT_TOO_LONG;
    } else {
        finding = findings_add(record->findings, kind, frame->station, "%s fails its %s%s%s", who.text, name, sums.text,
                               frame->protocol->is_text ? "" : ", with several bits wrong");
        finding->subject = SUBJECT_SEVERAL_BITS;
    }
    blame(finding, frame);
}

// The bytes that are marked with one kind of error.
typedef struct {
    size_t count, first;
    bool somewhere; // a mark covers several bytes, of which only one need have had it
    uint8_t first_marks;
} Marked;

static Marked find_marked(const Frame *frame, FindingKind kind) {
    Marked marked = {0};
    for (size_t i = frame->bytes.length; i-- > 0;) {
        uint8_t marks = frame->errors[i];
        if (marks && (marks & UART_PARITY ? FINDING_PARITY : FINDING_FRAMING) == kind)
            marked = (Marked){marked.count + 1, i, marked.somewhere || marks & UART_SOMEWHERE, marks};
    }
    return marked;
}

static void report_uart(const Record *record, FindingKind kind) {
    const Frame *frame = record->frame;
    Marked marked = find_marked(frame, kind);
    if (!marked.count)
        return;
    const char *what = kind == FINDING_FRAMING             ? "no stop bit"
                       : marked.first_marks & UART_FRAMING ? "a parity or framing error"
                                                           : "a parity error";
    Phrase whose = frame->kind == FRAME_NOISE ? (Phrase){"noise"} : phrase_frame(frame);
    if (marked.somewhere)
        blame(findings_add(record->findings, kind, frame->station,
                           "the driver reports %s at %s for at least one of the bytes that came with byte %zu of %s, "
                           "and cannot say which",
                           what, line_name(frame->line).text, marked.first + 1, whose.text),
              frame);
    else
        blame(findings_add(record->findings, kind, frame->station,
                           "%zu of the %zu bytes of %s had %s at %s, the first%s at byte %zu", marked.count,
                           frame->bytes.length, whose.text, what, line_name(frame->line).text,
                           marked.first_marks & UART_BREAK ? " (a break)" : "", marked.first + 1),
              frame);
}

static void report_noise(const Record *record) {
    Bytes bytes = record->frame->bytes;
    if (bytes_are_strays(bytes))
        findings_add(record->findings, FINDING_NOISE, NO_STATION, "a stray %02X%s, outside any frame", bytes.data[0],
                     bytes.length > 1 ? " and more" : "")
            ->subject = SUBJECT_STRAY;
    else
        findings_add(record->findings, FINDING_NOISE, NO_STATION, "%zu byte%s that belong%s to no frame", bytes.length,
                     plural(bytes.length), bytes.length == 1 ? "s" : "")
            ->subject = SUBJECT_GARBAGE;
}

static void report_events(const Record *record) {
    unsigned events = record->frame->events;
    if (events & EVENT_OVERRUN)
        findings_add(record->findings, FINDING_OVERRUN, NO_STATION,
                     "the tap's driver dropped bytes about here, so the damage nearby is not the bus's. "
                     "Lighten the host's load, or use an adapter with a larger buffer");
    if (events & EVENT_RTS_EARLY)
        blame(findings_add(record->findings, FINDING_RTS_EARLY, record->frame->station,
                           "the master switched RTS before the last byte of %s could have left its adapter",
                           phrase_frame(record->frame).text),
              record->frame);
    if (events & EVENT_SERVER_TEXT)
        findings_add(record->findings, FINDING_SERVER_TEXT, NO_STATION,
                     "these %zu bytes are the serial server's own, and were not on the bus",
                     record->frame->bytes.length);
    if (events & EVENT_PORT_LOST)
        findings_add(record->findings, FINDING_PORT_LOST, NO_STATION,
                     "the tap's port was lost %s, and traffic in that time is missing. Check its cable and power",
                     record->frame->kind == FRAME_EVENT ? "from here on" : "before this");
}

// A mark for a whole packet may stem from a neighbour in it, and a frame that checks was not that neighbour.
static bool has_own_marks(const Frame *frame) {
    if (frame->kind == FRAME_NOISE)
        return !bytes_are_strays(frame->bytes);
    return frame->kind != FRAME_GOOD || !((frame->errors[0] | frame->errors[frame->bytes.length - 1]) & UART_SOMEWHERE);
}

SELDOM static void examine_blemished(const Record *record, bool is_first, bool explained) {
    const Frame *frame = record->frame;
    bool joined_late = frame->events & (EVENT_PORT_BACK | EVENT_PORT_LOST) ||
                       (is_first && frame_is_timed(frame) && record->t < START_OF_CAPTURE);
    report_events(record);
    if (frame->kind == FRAME_ECHO)
        findings_add(record->findings, FINDING_ECHO, frame->station,
                     "%zu bytes of the request to station %d came back to their sender", frame->bytes.length,
                     frame->station);
    if (explained || frame->events & EVENTS_OF_THE_TAP ||
        (frame->kind == FRAME_NOISE && joined_late && !bytes_are_strays(frame->bytes)))
        return;
    if (frame->kind == FRAME_DAMAGED && frame->expected_length <= frame->bytes.length)
        report_checksum(record);
    else if (frame->kind == FRAME_DAMAGED)
        report_cut(record);
    else if (frame->kind == FRAME_NOISE)
        report_noise(record);
    if (frame->errors && frame->bytes.length && has_own_marks(frame)) {
        report_uart(record, FINDING_PARITY);
        report_uart(record, FINDING_FRAMING);
    }
}

void line_examine(LineWatch *watch, const Record *record, bool explained) {
    const Frame *frame = record->frame;
    if (frame->kind != FRAME_GOOD || frame->events || frame->errors)
        examine_blemished(record, !watch->started, explained);
    watch->started = true;
}
