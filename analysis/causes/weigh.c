#include "analysis/causes/weigh.h"

#include <stdio.h>
#include <stdlib.h>

#include "analysis/causes/drivers.h"
#include "analysis/causes/line.h"
#include "analysis/causes/masters.h"
#include "analysis/causes/misses.h"
#include "analysis/causes/own.h"
#include "analysis/causes/pictures.h"
#include "analysis/causes/senders.h"
#include "analysis/causes/stalls.h"
#include "analysis/causes/tap.h"

// Each looks only at what those before it have left. So the causes with the most telling marks stand first, and
// those that could explain anything last.
static void (*const QUESTIONS[])(Inquiry *) = {
    suspect_wrong_framing,  suspect_early_release,    suspect_setup,        suspect_scan,    suspect_one_direction,
    suspect_nobody_answers, suspect_short_timeout,    suspect_late_release, suspect_senders, suspect_foreign_talker,
    suspect_second_master,  suspect_missing_stations, suspect_stalling_tap, suspect_no_bias, suspect_line,
};

// A cause takes left-over symptoms as its side effects only while they do not dwarf its own.
enum { MOST_SIDE_EFFECTS = 3 };

static Suspect *weightiest_with(Inquiry *inquiry, unsigned symptoms, bool disturbs_frames) {
    Suspect *best = NULL;
    for (Suspect *named = inquiry->suspects; named < inquiry->suspects + inquiry->count; named++)
        if ((disturbs_frames ? named->disturbs_frames : named->side_symptoms & symptoms) &&
            (!best || named->cause.confidence > best->cause.confidence ||
             (named->cause.confidence == best->cause.confidence && named->events > best->events)))
            best = named;
    return best;
}

// How many findings of a kind that is otherwise its own cause may come of so many events of a disturbance.
static uint64_t most_by_chance(FindingKind kind, uint64_t events) {
    switch (kind) {
    case FINDING_GAP_BEFORE_FRAME: // two talkers make short silences, and mix up replies
    case FINDING_RESPONSE_MISMATCH:
        return MOST_SIDE_EFFECTS * events;
    case FINDING_GAP_INSIDE_FRAME: // among much damage, some looks like anything
    case FINDING_CRC_SWAPPED:
    case FINDING_DIALECT:
    case FINDING_LINE_SETTINGS:
    case FINDING_SWAPPED_WIRES:
        return MIN(events / ENOUGH, 2 + events / 100);
    case FINDING_TOO_MANY_REGISTERS: // damage that passes the CRC asks for a wild count, once; a real poll recurs
        return MIN(events / (4 * ENOUGH), 1 + events / 10000);
    default:
        return 0;
    }
}

static void assign_chance_findings(Inquiry *inquiry) {
    Suspect *owner = weightiest_with(inquiry, 0, true);
    for (FindingKind kind = 0; owner && kind < FINDING_KINDS; kind++)
        if (inquiry->tallies[kind].count <= most_by_chance(kind, owner->events))
            claim_own(inquiry, owner, kind);
}

static void assign_side_effects(Inquiry *inquiry) {
    for (unsigned symptom = 1; symptom & ANY_SYMPTOM; symptom <<= 1) {
        Suspect *owner = weightiest_with(inquiry, symptom, false);
        if (owner && unclaimed(inquiry, EVERYONE, symptom) <= MOST_SIDE_EFFECTS * owner->events)
            claim(inquiry, owner, EVERYONE, symptom);
    }
}

static void finish(const Inquiry *inquiry, Suspect *suspect) {
    const Evidence *evidence = inquiry->evidence;
    Cause *cause = &suspect->cause;
    if (suspect->many)
        snprintf(cause->headline, sizeof cause->headline, suspect->told > 1 ? suspect->many : suspect->one,
                 station_list(cause->stations).text);
    else
        snprintf(cause->headline, sizeof cause->headline, "%s", suspect->one);
    // The findings of a wrong set-up end once they have named it, and it goes on.
    cause->timed = evidence->timed && suspect->events && !cause->voids_frames;
    cause->from = suspect->spell.from;
    cause->to = suspect->spell.to;
    cause->passing = cause->timed && suspect->events >= ENOUGH &&
                     is_share(suspect->spell.events, suspect->events, 50) &&
                     3 * (cause->to - cause->from) < evidence->last - evidence->first;
    if (!cause->picture.count && cause->timed)
        draw_course(inquiry, suspect);
}

static int by_weight(const void *left, const void *right) {
    const Cause *a = left, *b = right;
    int64_t keys[][2] = {{a->kind != CAUSE_UNCLEAR, b->kind != CAUSE_UNCLEAR},
                         {a->confidence >= LIKELY, b->confidence >= LIKELY},
                         {cause_severity(a), cause_severity(b)},
                         {(int64_t)a->count, (int64_t)b->count},
                         {b->kind, a->kind},
                         {b->culprit, a->culprit}};
    for (size_t i = 0; i < COUNT(keys); i++)
        if (keys[i][0] != keys[i][1])
            return keys[i][0] > keys[i][1] ? -1 : 1;
    return strcmp(a->headline, b->headline);
}

Causes *causes_weigh(Evidence *evidence, const Tally tallies[FINDING_KINDS]) {
    Inquiry *inquiry = allocate(1, sizeof *inquiry);
    inquiry->evidence = evidence;
    inquiry->tallies = tallies;
    for (size_t i = 0; i < COUNT(QUESTIONS); i++)
        QUESTIONS[i](inquiry);
    assign_chance_findings(inquiry);
    suspect_own_findings(inquiry);
    assign_side_effects(inquiry);
    admit_unclear(inquiry);
    Causes *causes = allocate(1, sizeof *causes);
    for (; causes->count < inquiry->count; causes->count++) {
        finish(inquiry, &inquiry->suspects[causes->count]);
        causes->items[causes->count] = inquiry->suspects[causes->count].cause;
    }
    qsort(causes->items, causes->count, sizeof(Cause), by_weight);
    free(inquiry);
    return causes;
}
