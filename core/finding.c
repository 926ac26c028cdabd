#include "core/finding.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static const FindingInfo INFO[FINDING_KINDS] = {
    [FINDING_SWAPPED_WIRES] = {"swapped-wires", "line", SEVERITY_ERROR, "The bytes look inverted"},
    [FINDING_LINE_SETTINGS] = {"line-settings", "line", SEVERITY_ERROR, "The bytes look like other line settings"},
    [FINDING_CRC_SWAPPED] = {"crc-swapped", "line", SEVERITY_ERROR, "The CRC is sent high byte first"},
    [FINDING_CRC] = {"crc", "line", SEVERITY_ERROR, "Frames fail their CRC"},
    [FINDING_BCC] = {"bcc", "line", SEVERITY_ERROR, "Frames fail their block check"},
    [FINDING_LRC] = {"lrc", "line", SEVERITY_ERROR, "Frames fail their LRC"},
    [FINDING_TRUNCATED] = {"truncated", "line", SEVERITY_ERROR, "Frames are cut short"},
    [FINDING_PARITY] = {"parity", "line", SEVERITY_ERROR, "Bytes have parity errors"},
    [FINDING_FRAMING] = {"framing", "line", SEVERITY_ERROR, "Bytes have framing errors"},
    [FINDING_OVERRUN] = {"overrun", "line", SEVERITY_ERROR, "The tap's own port lost bytes"},
    [FINDING_GAP_INSIDE_FRAME] = {"gap-inside-frame", "timing", SEVERITY_ERROR, "A sender pauses inside its frames"},
    [FINDING_RTS_EARLY] = {"rts-early", "timing", SEVERITY_WARNING,
                           "The master switches RTS before its request has left"},
    [FINDING_UNSUPPORTED_FUNCTION] = {"unsupported-function", "master", SEVERITY_ERROR,
                                      "The master uses a function that the device lacks"},
    [FINDING_TOO_MANY_REGISTERS] = {"too-many-registers", "master", SEVERITY_ERROR,
                                    "The master asks for too much at once"},
    [FINDING_READ_ONLY] = {"read-only", "master", SEVERITY_ERROR, "The master writes a read-only register"},
    [FINDING_FORBIDDEN_WRITE] = {"forbidden-write", "master", SEVERITY_ERROR,
                                 "The master writes where the manual forbids it"},
    [FINDING_OUT_OF_RANGE] = {"out-of-range", "master", SEVERITY_ERROR, "A value is set out of range"},
    [FINDING_EEPROM_WEAR] = {"eeprom-wear", "master", SEVERITY_ERROR, "The master wears out an EEPROM"},
    [FINDING_NO_RESPONSE] = {"no-response", "timing", SEVERITY_ERROR, "Requests go unanswered"},
    [FINDING_EXCEPTION] = {"exception", "exchange", SEVERITY_ERROR, "A station refuses requests"},
    [FINDING_RESPONSE_MISMATCH] = {"response-mismatch", "exchange", SEVERITY_ERROR,
                                   "Replies do not fit their requests"},
    [FINDING_UNEXPECTED_RESPONSE] = {"unexpected-response", "exchange", SEVERITY_ERROR,
                                     "Replies come that nobody asked for"},
    [FINDING_DEVICE_FAULT] = {"device-fault", "exchange", SEVERITY_WARNING, "A device reports a fault"},
    [FINDING_DIALECT] = {"dialect", "exchange", SEVERITY_WARNING, "Frames depart from the standard's shape"},
    [FINDING_NOISE] = {"noise", "line", SEVERITY_WARNING, "There is noise between frames"},
    [FINDING_ECHO] = {"echo", "line", SEVERITY_WARNING, "Requests come back to their sender"},
    [FINDING_GAP_BEFORE_FRAME] = {"gap-before-frame", "timing", SEVERITY_WARNING, "Frames follow too soon"},
    [FINDING_SLOW_RESPONSE] = {"slow-response", "timing", SEVERITY_WARNING,
                               "A station answers more slowly than its manual allows"},
    [FINDING_LATE_RESPONSE] = {"late-response", "timing", SEVERITY_WARNING, "Replies come after the master moved on"},
    [FINDING_UNKNOWN_REGISTER] = {"unknown-register", "master", SEVERITY_WARNING,
                                  "The master uses an undocumented register"},
    [FINDING_BROADCAST_IGNORED] = {"broadcast-ignored", "master", SEVERITY_WARNING,
                                   "The master broadcasts to a device that ignores it"},
    [FINDING_SPLIT_VALUE] = {"split-value", "master", SEVERITY_WARNING, "The master takes a number from its middle"},
    [FINDING_WORD_ORDER] = {"word-order", "master", SEVERITY_WARNING, "The master swaps a number's words"},
    [FINDING_PROCEDURE] = {"procedure", "master", SEVERITY_WARNING, "The master departs from the manual's procedure"},
    [FINDING_PROFILE_SHIFTED] = {"profile-shifted", "exchange", SEVERITY_WARNING,
                                 "A profile seems to be off by one register"},
    [FINDING_PORT_LOST] = {"port-lost", "line", SEVERITY_NOTE, "The tap's port was lost for a while"},
    [FINDING_SERVER_TEXT] = {"server-text", "line", SEVERITY_NOTE, "The serial server sends text of its own"},
    [FINDING_RETRY] = {"retry", "exchange", SEVERITY_NOTE, "The master repeats requests"},
    [FINDING_UNKNOWN_SCALE] = {"unknown-scale", "exchange", SEVERITY_NOTE, "Some values have no known scale"},
};

const FindingInfo *finding_info(FindingKind kind) {
    return &INFO[kind];
}

FindingKind finding_kind(const char *id) {
    int kind = 0;
    while (kind < FINDING_KINDS && strcmp(INFO[kind].id, id) != 0)
        kind++;
    return (FindingKind)kind;
}

bool finding_is_damage(FindingKind kind) {
    return (kind >= FINDING_CRC && kind <= FINDING_FRAMING) || kind == FINDING_NOISE;
}

bool finding_is_symptom(FindingKind kind) {
    return finding_is_damage(kind) || kind == FINDING_NO_RESPONSE || kind == FINDING_LATE_RESPONSE ||
           kind == FINDING_UNEXPECTED_RESPONSE;
}

const char *severity_name(Severity severity) {
    static const char *const NAMES[] = {"note", "warning", "error"};
    return NAMES[severity];
}

Finding *findings_add(Findings *findings, FindingKind kind, int station, const char *pattern, ...) {
    Finding *finding = &findings->items[findings->count];
    if (findings->count < MAX_FINDINGS)
        findings->count++;
    memset(finding, 0, offsetof(Finding, text));
    finding->kind = kind;
    finding->station = station;
    va_list arguments;
    va_start(arguments, pattern);
    vsnprintf(finding->text, sizeof finding->text, pattern, arguments);
    va_end(arguments);
    return finding;
}
