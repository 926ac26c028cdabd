#include "analysis/findings/dialect.h"

#include "analysis/findings/wording.h"

static const struct {
    const char *shape, *advice;
} TEXTS[] = {
    [DIALECT_HIGH_FUNCTION] = {"has a function above 127, which the standard keeps for refusals",
                               "A profile can declare it as a vendor function"},
    [DIALECT_STATION_0] =
        {"comes from address 0, which the standard keeps for broadcasts",
         "Most masters do not wait for a reply from there: give the device another address if it allows one"},
    [DIALECT_WIDE_COUNT] = {"has a byte count of 16 bits, where the standard has 8",
                            "A standard master rejects such a reply: look for a setting that selects standard Modbus"},
    [DIALECT_WRONG_COUNT] =
        {"has a byte count that differs from the length of its data",
         "A master that trusts the count fails on it: have it read up to the silence, or ask for newer firmware"},
    [DIALECT_NO_COUNT] = {"has no byte count before its data",
                          "A standard master rejects such a reply: look for a setting that selects standard Modbus"},
};

void dialect_examine(Dialects *dialects, const Record *record) {
    const Frame *frame = record->frame;
    Dialect dialect = record->message->head.dialect;
    if (USUALLY(!dialect) || dialects->told[frame->station] >> dialect & 1)
        return;
    dialects->told[frame->station] |= (uint8_t)(1U << dialect);
    // The data stays out of the text, which redaction cannot reach.
    Finding *finding = findings_add(record->findings, FINDING_DIALECT, frame->station,
                                    "%s checks, but it %s. Its data is shown all the same. %s",
                                    phrase_frame(frame).text, TEXTS[dialect].shape, TEXTS[dialect].advice);
    blame(finding, frame)->subject = dialect;
}
