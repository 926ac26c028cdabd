#include "analysis/evidence/ledger.h"

#include <stdlib.h>
#include <string.h>

// Longer than the slowest usual poll cycle.
#define SPELL_ENDS_AFTER (120 * SECOND)
#define FINEST_BIN (125 * MILLISECOND)

Row *ledger_row(Ledger *ledger, int station, Symptom symptom) {
    uint16_t *place = &ledger->places[station + 1][symptom];
    if (!*place) {
        ledger->rows = reallocate(ledger->rows, ledger->count + 1, sizeof(Row));
        ledger->rows[ledger->count++] = (Row){.station = station, .symptom = symptom};
        *place = (uint16_t)ledger->count;
    }
    return &ledger->rows[*place - 1];
}

const Row *ledger_find(const Ledger *ledger, int station, Symptom symptom) {
    uint16_t place = ledger->places[station + 1][symptom];
    return place ? &ledger->rows[place - 1] : NULL;
}

uint64_t ledger_events(const Ledger *ledger, int station, Symptom symptom) {
    const Row *row = ledger_find(ledger, station, symptom);
    return row ? row->events : 0;
}

static size_t bin_of(Ledger *ledger, Nanos time) {
    ledger->bin_width = MAX(ledger->bin_width, FINEST_BIN);
    for (; (time - ledger->start) / ledger->bin_width >= TIME_BINS; ledger->bin_width *= 2)
        for (Row *row = ledger->rows; row < ledger->rows + ledger->count; row++)
            for (size_t i = 0; i < TIME_BINS; i++)
                row->bins[i] = 2 * i < TIME_BINS ? row->bins[2 * i] + row->bins[2 * i + 1] : 0;
    return (size_t)(MAX(time - ledger->start, 0) / ledger->bin_width);
}

Row *ledger_note(Ledger *ledger, int station, Symptom symptom, Nanos time) {
    Row *row = ledger_row(ledger, station, symptom);
    if (!row->events++)
        row->first = time;
    if (!row->spell.events || time - row->last > SPELL_ENDS_AFTER)
        row->spell = (Spell){.from = time};
    row->last = row->spell.to = time;
    if (++row->spell.events >= row->worst_spell.events)
        row->worst_spell = row->spell;
    size_t bin = bin_of(ledger, time);
    row->bins[bin]++;
    return row;
}

void ledger_detach(Ledger *copy) {
    Row *rows = allocate(copy->count, sizeof(Row));
    if (copy->count)
        memcpy(rows, copy->rows, copy->count * sizeof(Row));
    copy->rows = rows;
}

void ledger_free(Ledger *ledger) {
    free(ledger->rows);
}
