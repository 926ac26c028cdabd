#include "dissectors/profile/stations.h"

#include <errno.h>
#include <stdlib.h>

#include "core/text.h"
#include "dissectors/profile/encoding.h"

// Stations without a profile share this much, in case one is recognised later.
enum { UNPROFILED_WORDS = 16384 };

Fact cell_of(const Register *reg, int32_t word) {
    const Register *home = reg->same_as ? reg->same_as : reg;
    return (Fact){.table = home->table, .address = home->address + word};
}

static bool parse_whole(const char *text, long low, long high, long *number) {
    char *end;
    errno = 0;
    bool hex = text[0] == '0' && (text[1] | 0x20) == 'x';
    *number = strtol(text, &end, hex ? 16 : 10);
    return end != text && !*end && !errno && *number >= low && *number <= high;
}

static bool parse_supplied(Assignment *assignment, char *text, Problem *problem) {
    char *raw = strrchr(text, '=');
    if (!raw)
        return FAIL(problem, "'%s' is not NAME=RAW", text);
    *raw++ = '\0';
    const Device *device = assignment->device;
    const Register *reg = device_register_named(device, text);
    long number;
    if (!reg)
        return FAIL(problem, "%s has no register '%s'; 'tap485 profiles %s' lists them", device->id, text, device->id);
    if (reg->words > 1)
        return FAIL(problem, "%s takes several registers, and only 16-bit registers can be given", text);
    if (!parse_whole(raw, INT16_MIN, UINT16_MAX, &number))
        return FAIL(problem, "%s takes the raw register, a whole number from -32768 to 65535, not '%s'", text, raw);
    if (assignment->supplied_count == MAX_SUPPLIED)
        return FAIL(problem, "at most %d registers can be given", MAX_SUPPLIED);
    Fact *fact = &assignment->supplied[assignment->supplied_count++];
    *fact = cell_of(reg, 0);
    fact->word = (uint16_t)join_words(reg, (uint16_t[MAX_NUMBER_WORDS]){(uint16_t)number});
    fact->supplied = true;
    return true;
}

static bool parse_stations(Assignment *assignment, char *list, Problem *problem) {
    for (char *item; (item = text_split(&list, ','));) {
        char *dash = *item ? strchr(item + 1, '-') : NULL;
        long first, last;
        if (dash)
            *dash = '\0';
        const char *end = dash ? dash + 1 : item;
        if (!parse_whole(item, 0, STATIONS - 1, &first))
            return FAIL(problem, "the station must be a number from 0 to 255, not '%s'", item);
        if (!parse_whole(end, first, STATIONS - 1, &last))
            return FAIL(problem, "a range of stations from %ld must end between there and 255, not at '%s'", first,
                        end);
        if (assignment->station == ALL_STATIONS)
            assignment->station = (int)first++;
        while (first <= last)
            assignment->others[first++] = true;
    }
    return true;
}

// What stands before the first '=' is the stations, unless it is a path, or PROFILE,NAME.
static bool starts_with_stations(const char *text) {
    size_t length = strcspn(text, "=/\\");
    return text[length] == '=' && (!memchr(text, ',', length) || strspn(text, "0123456789,- ") == length);
}

static bool parse_parts(Assignment *assignment, char *text, Catalog *catalog, Problem *problem) {
    if (starts_with_stations(text) && !parse_stations(assignment, text_split(&text, '='), problem))
        return false;
    assignment->device = catalog_get(catalog, text_split(&text, ','), problem);
    for (char *part; assignment->device && (part = text_split(&text, ','));)
        if (!parse_supplied(assignment, part, problem))
            return false;
    return assignment->device;
}

bool assignment_parse(Assignment *assignment, const char *text, Catalog *catalog, Problem *problem) {
    *assignment = (Assignment){.station = ALL_STATIONS};
    char *copy = duplicate(text);
    bool parsed = parse_parts(assignment, copy, catalog, problem);
    free(copy);
    return parsed || FAIL(problem, "-d %s: %s", text, problem->text);
}

bool assignment_names(const char *text, const char *profile) {
    const char *name = starts_with_stations(text) ? strchr(text, '=') + 1 : text;
    return strcspn(name, ",") == strlen(profile) && text_starts_with(name, profile);
}

static void release_scales(Station *station) {
    for (size_t i = 0; station->device && i < station->device->scale_count; i++) {
        if (station->scales[i])
            script_release(station->device, station->scales[i]);
        free(station->scales[i]);
    }
    free(station->scales);
    station->scales = NULL;
}

void stations_free(Stations *stations) {
    for (size_t i = 0; i < SLOTS; i++)
        release_scales(&stations->slots[i]);
    memory_free(&stations->memory);
    free(stations->proof_ranges);
}

// What was kept by wire address before the profile was known moves to where the profile keeps it.
static void rehome(Stations *stations, const Station *station) {
    const Device *device = station->device;
    for (size_t i = 0; i < device->register_count; i++) {
        const Register *reg = &device->registers[i];
        for (int table = 0; reg->needed && table < TABLES; table++) {
            const MemoryCell *cell = memory_get(&stations->memory, station->slot, (Table)table, reg->address);
            if (!cell || device->home[table] != reg->table)
                continue;
            Fact fact = cell_of(reg, 0);
            fact.word = cell->word;
            memory_put(&stations->memory, station->slot, fact);
        }
    }
}

SELDOM void stations_assign(Stations *stations, Station *station, const Device *device) {
    if (station->device == device)
        return;
    bool first = !station->device;
    release_scales(station);
    station->device = device;
    station->changes++;
    if (device)
        station->scales = allocate(device->scale_count, sizeof(void *));
    if (device && first)
        rehome(stations, station);
}

// The last -d that names the station wins, then the last for all.
static const Assignment *assignment_for(const Stations *stations, int station) {
    const Assignment *found = NULL;
    for (size_t i = 0; i < stations->assignment_count; i++) {
        const Assignment *next = &stations->assignments[i];
        if (next->station == station || next->others[station] ||
            (next->station == ALL_STATIONS && (!found || found->station == ALL_STATIONS)))
            found = next;
    }
    return found;
}

const Device *stations_device(const Stations *stations, int station) {
    const Station *known = &stations->slots[station];
    const Assignment *assignment = known->assignment ? known->assignment : assignment_for(stations, station);
    return assignment ? assignment->device : known->device;
}

// A broadcast reads alike for all only if they are all one kind of device.
SELDOM static const Device *only_device(const Stations *stations) {
    const Device *only = NULL;
    for (int station = 1; station < STATIONS; station++) {
        const Device *device = stations_device(stations, station);
        if (device && only && device != only)
            return NULL;
        only = device ? device : only;
    }
    return only;
}

static const Device *device_for_protocol(const Stations *stations, const Protocol *protocol) {
    Problem ignored;
    for (size_t i = 0; i < catalog_count(stations->catalog); i++) {
        const Device *outline = catalog_outline(stations->catalog, i, &ignored);
        if (outline && device_speaks(outline, protocol->name))
            return catalog_get(stations->catalog, catalog_name(stations->catalog, i), &ignored);
    }
    return NULL;
}

SELDOM static void meet_first(Stations *stations, const Frame *frame, Station *station) {
    const Assignment *assignment = assignment_for(stations, frame->station);
    if (assignment && frame->protocol->numbered && !device_speaks(assignment->device, frame->protocol->name))
        assignment = NULL;
    *station = (Station){.slot = slot_of(frame), .met = true, .assignment = assignment};
    if (assignment)
        stations_assign(stations, station, assignment->device);
    else if (frame->protocol->numbered)
        stations_assign(stations, station, device_for_protocol(stations, frame->protocol));
    for (size_t i = 0; assignment && i < assignment->supplied_count; i++)
        memory_put(&stations->memory, station->slot, assignment->supplied[i]);
}

Station *stations_meet(Stations *stations, const Frame *frame) {
    Station *station = &stations->slots[slot_of(frame)];
    if (!station->met)
        meet_first(stations, frame, station);
    if (RARELY(station->slot == 0) && !station->assignment && !frame->stream)
        stations_assign(stations, station, only_device(stations));
    if (station->device)
        script_pay(station->device, frame->bytes.length);
    return station;
}

int32_t stations_recall(const Stations *stations, int slot, const Register *reg) {
    Fact place = cell_of(reg, 0);
    const MemoryCell *cell = memory_get(&stations->memory, slot, place.table, place.address);
    if (!cell)
        return UNKNOWN_INPUT;
    return number_in_word(reg, cell->word);
}

void stations_gather_proofs(Stations *stations) {
    Problem ignored;
    if (stations->has_proofs)
        return;
    stations->has_proofs = true;
    for (size_t i = 0; i < catalog_count(stations->catalog); i++) {
        const Device *outline = catalog_outline(stations->catalog, i, &ignored);
        for (size_t p = 0; outline && p < outline->proof_count; p++) {
            stations->proof_ranges = reallocate(stations->proof_ranges, stations->proof_range_count + 1, sizeof(Range));
            stations->proof_ranges[stations->proof_range_count++] = outline->proofs[p].range;
        }
    }
}

static bool holds(const Stations *stations, const Station *station, const Proof *proof) {
    for (int32_t i = 0; i < proof->range.count; i++) {
        const MemoryCell *cell =
            memory_get(&stations->memory, station->slot, proof->range.table, proof->range.address + i);
        if (!cell || cell->word != proof->values[i])
            return false;
    }
    return proof->range.present;
}

SELDOM static void try_proofs(Stations *stations, Station *station) {
    Problem ignored;
    for (size_t i = 0; i < catalog_count(stations->catalog) && !station->device; i++) {
        const Device *outline = catalog_outline(stations->catalog, i, &ignored);
        for (size_t p = 0; outline && p < outline->proof_count && !station->device; p++)
            if (holds(stations, station, &outline->proofs[p]))
                stations_assign(stations, station,
                                catalog_get(stations->catalog, catalog_name(stations->catalog, i), &ignored));
    }
}

void stations_identify(Stations *stations, Station *station, Range range, const uint16_t *words) {
    stations_gather_proofs(stations);
    bool telling = false;
    for (size_t i = 0; i < stations->proof_range_count; i++)
        telling |= ranges_overlap(range, stations->proof_ranges[i]);
    for (int32_t i = 0; i < range.count && range.address + i <= UINT16_MAX; i++) {
        Fact fact = {.table = range.table, .address = range.address + i, .word = words[i]};
        if (stations->memory.used < (size_t)UNPROFILED_WORDS * (telling ? 2 : 1) ||
            memory_get(&stations->memory, station->slot, fact.table, fact.address))
            memory_put(&stations->memory, station->slot, fact);
    }
    if (telling)
        try_proofs(stations, station);
}
