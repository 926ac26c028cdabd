#include "analysis/findings/setup.h"

#include <stdio.h>

#include "analysis/findings/wording.h"
#include "analysis/garble/uart_model.h"
#include "dissectors/modbus/crc16.h"

// More sound frames than chance gives rule out a wrong rate or polarity.
enum { RULING_OUT = 3 };
// A burst of interference is over before this many bytes or this time, and any master has polled again.
enum { LASTING_BYTES = 400, FIRST_LOOK = 40 };
#define LASTING_TIME (2 * SECOND)

static void report_theory(const Setup *setup, const Record *record, const GarbleTheory *theory) {
    LineName ours = line_name(setup->line);
    size_t total = garble_bytes(setup->garble);
    uint32_t baud = theory->sent_as.baud;
    if (theory->kind == GARBLE_SWAPPED)
        findings_add(record->findings, FINDING_SWAPPED_WIRES, NO_STATION,
                     "%zu bytes made no frame at %s, and they look as Modbus does if A and B change places", total,
                     ours.text);
    else if (baud == setup->line.baud)
        findings_add(record->findings, FINDING_LINE_SETTINGS, NO_STATION,
                     "%zu bytes made no frame at %s, and they look like this rate with no parity bit (-l 8N1)", total,
                     ours.text);
    else
        findings_add(record->findings, FINDING_LINE_SETTINGS, NO_STATION,
                     "%zu bytes made no frame at %s, and they look like a %s bus: so far, most likely %u baud", total,
                     ours.text, baud < setup->line.baud ? "slower" : "faster", baud);
}

SELDOM static void examine_garbage(Setup *setup, const Record *record) {
    if (!garble_bytes(setup->garble))
        setup->garbage_since = record->t;
    garble_add(setup->garble, record->frame);
    size_t total = garble_bytes(setup->garble);
    if (total < setup->next_look)
        return;
    GarbleTheory theory = garble_weigh(setup->garble);
    setup->next_look = total + total / 2;
    setup->has_likely = theory.kind == GARBLE_SETTINGS;
    setup->looks_inverted = theory.kind == GARBLE_SWAPPED && !theory.doubts_wires;
    setup->likely = theory.sent_as;
    bool lasting = total >= LASTING_BYTES || record->t - setup->garbage_since >= LASTING_TIME;
    setup->diagnosed = lasting && theory.kind != GARBLE_UNEXPLAINED && !theory.doubts_wires;
    if (setup->diagnosed)
        report_theory(setup, record, &theory);
}

static bool examine_parity(Setup *setup, const Record *record) {
    const Frame *frame = record->frame;
    ParityTheory theory;
    if (!parity_examine(&setup->parity, frame, &theory))
        return false;
    setup->has_likely = true;
    Line likely = setup->likely = theory.line;
    static const char *const NAMES[] = {"even parity", "odd parity", "no parity and two stop bits", "space parity"};
    static const char LETTERS[] = "EONS";
    char other[32] = "";
    if (theory.other)
        snprintf(other, sizeof other, ", then -l %d%c%d", likely.data_bits, theory.other, theory.other == 'N' ? 2 : 1);
    blame(findings_add(record->findings, FINDING_LINE_SETTINGS, frame->station,
                       "%s checks, but its UART errors at %s are those of a sender with %s. Try -l %d%c%d%s",
                       phrase_frame(frame).text, line_name(frame->line).text,
                       NAMES[strchr(LETTERS, likely.parity) - LETTERS], likely.data_bits, likely.parity,
                       likely.stop_bits, other),
          frame);
    return true;
}

// A program's log shows its requests as it meant them, so these rule nothing out; but it may hear them itself.
APART static bool examine_logged(Setup *setup, const Record *record) {
    const Frame *frame = record->frame;
    Bytes request = {setup->request, setup->request_length};
    setup->request_length = record_is(record, ROLE_REQUEST) ? frame->bytes.length : 0;
    memcpy(setup->request, frame->bytes.data, setup->request_length);
    if (record->message || !uart_hears_inverted(request, frame->bytes))
        return false;
    findings_add(record->findings, FINDING_SWAPPED_WIRES, NO_STATION,
                 "these %zu bytes are the request before them, as a UART reads it if A and B change places",
                 frame->bytes.length);
    return true;
}

static bool lacks_last_byte(const Frame *frame) {
    Bytes bytes = frame->bytes;
    return frame->expected_length == bytes.length + 1 && bytes.length > 1 &&
           (crc16(bytes_slice(bytes, 0, bytes.length - 1)) & 0xFF) == bytes.data[bytes.length - 1];
}

// A frame that one bit or its last byte would mend was read with the right settings.
static bool is_sound(const Setup *setup, const Frame *frame) {
    return USUALLY(frame->kind == FRAME_GOOD) || frame->kind == FRAME_ECHO ||
           (frame->kind == FRAME_DAMAGED && !setup->diagnosed && !frame->errors &&
            (frame->protocol->is_text || lacks_last_byte(frame) ||
             frame->protocol->diagnose(frame->bytes).kind != DAMAGE_CHECKSUM));
}

bool setup_examine(Setup *setup, const Record *record) {
    const Frame *frame = record->frame;
    if (RARELY(!line_equal(frame->line, setup->line))) {
        garble_forget(setup->garble);
        *setup = (Setup){.line = frame->line, .garble = setup->garble, .next_look = FIRST_LOOK};
    }
    if ((frame->observer.vantage != VANTAGE_WIRE || !frame_is_timed(frame)) && examine_logged(setup, record))
        return true;
    if (is_sound(setup, frame)) {
        if (RARELY(setup->sound_frames < RULING_OUT)) {
            setup->sound_frames++;
            garble_forget(setup->garble);
            setup->next_look = FIRST_LOOK;
            setup->diagnosed = false;
        }
        return USUALLY(frame->kind == FRAME_GOOD) && examine_parity(setup, record);
    }
    if (!setup->diagnosed && setup->sound_frames < RULING_OUT && !(frame->events & EVENTS_OF_THE_TAP))
        examine_garbage(setup, record);
    return setup->diagnosed;
}
