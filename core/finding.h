// What the analysis found wrong. docs/findings.md explains each kind.
#pragma once

#include "core/frame.h"

typedef enum { SEVERITY_NOTE, SEVERITY_WARNING, SEVERITY_ERROR } Severity;

// The weightiest first: the verdict lists them in this order.
typedef enum {
    FINDING_SWAPPED_WIRES,
    FINDING_LINE_SETTINGS,
    FINDING_CRC_SWAPPED,
    FINDING_CRC,
    FINDING_BCC,
    FINDING_LRC,
    FINDING_TRUNCATED,
    FINDING_PARITY,
    FINDING_FRAMING,
    FINDING_OVERRUN,
    FINDING_GAP_INSIDE_FRAME,
    FINDING_RTS_EARLY,
    FINDING_UNSUPPORTED_FUNCTION,
    FINDING_TOO_MANY_REGISTERS,
    FINDING_READ_ONLY,
    FINDING_FORBIDDEN_WRITE,
    FINDING_OUT_OF_RANGE,
    FINDING_EEPROM_WEAR,
    FINDING_NO_RESPONSE,
    FINDING_EXCEPTION,
    FINDING_RESPONSE_MISMATCH,
    FINDING_UNEXPECTED_RESPONSE,
    FINDING_DEVICE_FAULT,
    FINDING_DIALECT,
    FINDING_NOISE,
    FINDING_ECHO,
    FINDING_GAP_BEFORE_FRAME,
    FINDING_SLOW_RESPONSE,
    FINDING_LATE_RESPONSE,
    FINDING_UNKNOWN_REGISTER,
    FINDING_BROADCAST_IGNORED,
    FINDING_SPLIT_VALUE,
    FINDING_WORD_ORDER,
    FINDING_PROCEDURE,
    FINDING_PROFILE_SHIFTED,
    FINDING_PORT_LOST,
    FINDING_SERVER_TEXT,
    FINDING_RETRY,
    FINDING_UNKNOWN_SCALE,
    FINDING_KINDS,
} FindingKind;

typedef struct {
    const char *id;
    const char *family;
    Severity severity;
    const char *headline;
} FindingInfo;

const FindingInfo *finding_info(FindingKind kind);
// FINDING_KINDS for an unknown id.
FindingKind finding_kind(const char *id);
// It is about bytes that are wrong or missing.
bool finding_is_damage(FindingKind kind);
// Many causes lead to it, so it names none by itself.
bool finding_is_symptom(FindingKind kind);
const char *severity_name(Severity severity);

typedef struct {
    FindingKind kind;
    int station;      // the station that it concerns, or NO_STATION
    Role sender;      // whose frame is at fault: the master's request or the station's response
    uint32_t subject; // tells different problems of one kind apart, such as the register
    Nanos measured;   // of a timing finding; both are 0 otherwise
    Nanos limit;
    char text[512]; // the measurement, the limit and whose it is, and what to try
} Finding;

enum { MAX_FINDINGS = 16 };

typedef struct {
    size_t count;
    Finding items[MAX_FINDINGS + 1]; // the last takes what does not fit
} Findings;

// Gives the finding, for its other fields.
SELDOM Finding *findings_add(Findings *findings, FindingKind kind, int station, const char *pattern, ...) PRINTF(4, 5);

static inline bool findings_have(const Findings *findings, FindingKind kind) {
    for (size_t i = 0; RARELY(i < findings->count); i++)
        if (findings->items[i].kind == kind)
            return true;
    return false;
}
