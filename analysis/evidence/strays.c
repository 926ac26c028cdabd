#include "analysis/evidence/strays.h"

#include <stdlib.h>

// The longest that a driver is kept on after its frame, by a program that switches it when it is next scheduled.
#define LONGEST_HOLD (30 * MILLISECOND)
// Strays that are closer together than this belong to one shower.
#define SHOWER_ENDS_AFTER (300 * MILLISECOND)

bool line_floats(const Evidence *evidence) {
    enum { FRAMES_TO_A_STRAY = 10, FEWEST_STRAYS = 4 };
    return ledger_events(&evidence->ledger, NO_STATION, SYMPTOM_EDGE_STRAY) >=
           MAX(FEWEST_STRAYS, evidence->frames_in_trouble / FRAMES_TO_A_STRAY);
}

bool strays_are_usual(const Evidence *evidence) {
    return line_floats(evidence) && ledger_events(&evidence->ledger, NO_STATION, SYMPTOM_IDLE_STRAY) <
                                        ledger_events(&evidence->ledger, NO_STATION, SYMPTOM_EDGE_STRAY);
}

static void note_shower(Strays *strays, const Burst *burst, Evidence *evidence) {
    Nanos start = burst->start;
    if (!strays->any || start - strays->last > SHOWER_ENDS_AFTER) {
        if (strays->any)
            samples_add(&evidence->burst_periods, start - strays->shower_start);
        strays->shower_start = start;
    }
    strays->any = true;
    strays->last = burst->end;
}

// A driver that stays on after its frame lets go the same time later each time, and the line floats only then.
static bool follows_late_release(Strays *strays, const Burst *burst, const Evidence *evidence) {
    Nanos hold = burst->before.best, slack = EDGE_CHARS * line_char_time(evidence->line) + evidence->uncertainty;
    if (!evidence->timed || !burst->after_frame || hold > LONGEST_HOLD || !line_floats(evidence))
        return false;
    bool as_before = strays->last_hold && llabs(hold - strays->last_hold) <= slack;
    strays->last_hold = hold;
    return as_before;
}

Symptom strays_add(Strays *strays, const Burst *burst, Evidence *evidence, bool before_frame, bool after_frame) {
    after_frame = after_frame || (!before_frame && follows_late_release(strays, burst, evidence));
    Place place = before_frame && (!after_frame || burst->before.best) ? PLACE_BEFORE
                  : after_frame                                        ? PLACE_AFTER
                                                                       : PLACE_IDLE;
    if (burst->length > LONGEST_STRAY)
        place = PLACE_IDLE;
    Symptom symptom = place == PLACE_IDLE ? SYMPTOM_IDLE_STRAY : SYMPTOM_EDGE_STRAY;
    ledger_note(&evidence->ledger, NO_STATION, symptom, burst->start)->places[place]++;
    if (evidence->timed)
        note_shower(strays, burst, evidence);
    return symptom;
}
