#include "analysis/master/master.h"

#include <stdlib.h>

#include "analysis/master/procedures.h"
#include "analysis/master/rules.h"
#include "analysis/master/wear.h"
#include "analysis/requests.h"
#include "dissectors/profile/values.h"

enum { VERDICTS = 1024, VERDICT_FINDINGS = 4 };

// The rules that must look at each request with a heading, since they depend on what went before.
typedef struct {
    bool halves, procedures;
} Concerns;

// What a heading came to. A master repeats its requests, so each is judged and worded once.
typedef struct {
    const Device *device;
    int slot, function;
    Range read, write;
    int32_t origin;
    bool placed;
    Concerns concerns;
    size_t count;
    Finding findings[VERDICT_FINDINGS];
} Verdict;

// The last request that woke no procedure. Nor does its reply, while it is placed alike.
typedef struct {
    uint64_t n;
    const Device *device;
    int32_t origin;
} Quiet;

struct MasterWatch {
    const Stations *stations;
    Attempts attempts;
    bool heard_request;  // since the start or the last cut
    bool has_read;       // the master has, from anybody
    int lowest, highest; // of the stations that it has addressed; 0 before the first
    Quiet quiet;
    ReadOfAll read_of_all;
    Halves halves[SLOTS];
    TwinReads twins;
    Procedures procedures;
    Wear wear;
    Verdict verdicts[VERDICTS];
};

MasterWatch *master_new(const Stations *stations) {
    MasterWatch *watch = allocate(1, sizeof *watch);
    watch->stations = stations;
    return watch;
}

void master_free(MasterWatch *watch) {
    free(watch);
}

SELDOM static Concerns reach_verdict(Verdict *verdict, const Case *c) {
    const Heading *head = c->head;
    Findings *findings = c->record->findings;
    size_t before = findings->count;
    examine_heading(c);
    size_t count = findings->count - before;
    Concerns concerns = {cuts_a_number(c), wakes_a_procedure(c)};
    if (head->malformed || count > VERDICT_FINDINGS || findings->count == MAX_FINDINGS)
        return concerns;
    *verdict =
        (Verdict){c->device, c->slot, head->function, head->read, head->write, c->origin, c->placed, concerns, count};
    memcpy(verdict->findings, findings->items + before, count * sizeof(Finding));
    return concerns;
}

static Concerns judge_heading(MasterWatch *watch, const Case *c) {
    const Heading *head = c->head;
    Findings *findings = c->record->findings;
    Verdict *verdict = &watch->verdicts[request_hash(c->slot, head) % VERDICTS];
    if (verdict->device == c->device && verdict->slot == c->slot && verdict->function == head->function &&
        same_range(verdict->read, head->read) && same_range(verdict->write, head->write) &&
        verdict->origin == c->origin && verdict->placed == c->placed && !head->malformed) {
        for (size_t i = 0; RARELY(i < verdict->count) && findings->count < MAX_FINDINGS; i++)
            findings->items[findings->count++] = verdict->findings[i];
        return verdict->concerns;
    }
    return reach_verdict(verdict, c);
}

static void note_habits(MasterWatch *watch, const Record *record) {
    int station = record->frame->station;
    watch->has_read |= record->message->head.read.present;
    watch->highest = MAX(watch->highest, station);
    if (station && RARELY(!watch->lowest || station < watch->lowest))
        watch->lowest = station;
}

// A manual's procedures are for those who write a master, not for the device's own. Where its mode has not been seen,
// a master that only writes, and only to the stations that such a group has, may be that one.
static bool may_be_own_master(const MasterWatch *watch, const Device *device, int slot) {
    const OwnMaster *own = &device->own_master;
    if (!own->mode)
        return false;
    int32_t mode = stations_recall(watch->stations, slot, own->mode);
    if (mode != UNKNOWN_INPUT)
        return mode == own->value;
    return !watch->has_read && watch->lowest == own->first && watch->highest <= own->last;
}

static void examine_retries(const MasterWatch *watch, const Record *record, const Attempt *attempt) {
    if (USUALLY(!attempt->gave_up) || attempt->same)
        return;
    const Run *run = &attempt->run;
    if (!run->whole || !run->device || (int)run->tries > run->device->timing.retries ||
        may_be_own_master(watch, run->device, run->head.station))
        return;
    master_blame(findings_add(record->findings, FINDING_PROCEDURE, run->head.station,
                              "the master gave up %s in record %llu after %u retr%s; %s asks for at least %d. Raise "
                              "the master's retry count",
                              phrase_request(run->device, &run->head).text, (unsigned long long)run->n, run->tries - 1,
                              run->tries == 2 ? "y" : "ies", phrase_authority(run->device).text,
                              run->device->timing.retries),
                 0);
}

static void examine_request(MasterWatch *watch, const Case *c, bool retry, bool opens_capture) {
    Concerns concerns = judge_heading(watch, c);
    if (!concerns.procedures)
        watch->quiet = (Quiet){c->record->n, c->device, c->origin};
    examine_diagnostic(c);
    if (!c->placed || findings_have(c->record->findings, FINDING_UNSUPPORTED_FUNCTION))
        return;
    if (c->head->holds_data)
        examine_written(&watch->twins, c);
    if (c->head->malformed)
        return;
    wear_note_request(&watch->wear, c);
    // The steps of a manual count once, however often the line makes the master send them.
    if (retry)
        return;
    examine_halves(&watch->halves[c->slot], c, concerns.halves, opens_capture);
    if (!may_be_own_master(watch, c->device, c->slot))
        procedures_examine(&watch->procedures, c, concerns.procedures);
}

SELDOM static void start_afresh(MasterWatch *watch) {
    if (!watch->heard_request)
        return;
    watch->heard_request = false;
    memset(watch->halves, 0, sizeof watch->halves);
    watch->wear.stretch++;
    watch->procedures.stretch++;
}

static void examine_answer(MasterWatch *watch, const Case *c) {
    if (c->device->faults_in_writes)
        examine_supplied(c);
    if (c->device->has_twins)
        note_twin_reads(&watch->twins, c);
    wear_note_reply(&watch->wear, c);
    const Quiet *quiet = &watch->quiet;
    bool is_quiet = quiet->n == c->record->asked.n && quiet->device == c->device && quiet->origin == c->origin;
    if (!may_be_own_master(watch, c->device, c->slot))
        procedures_examine(&watch->procedures, c, !is_quiet);
}

APART static void place_case(const MasterWatch *watch, Case *c, const Heading *asked) {
    const Stations *stations = watch->stations;
    bool written = asked->write.present;
    c->origin = values_origin_for(stations, &stations->slots[c->slot], written ? asked->write : asked->read, written);
    c->placed = !c->device->origin || stations_recall(stations, c->slot, c->device->origin) != UNKNOWN_INPUT;
}

void master_examine(MasterWatch *watch, const Record *record) {
    if (breaks_off(record))
        start_afresh(watch);
    bool request = record_is(record, ROLE_REQUEST), opens_capture = !watch->heard_request;
    watch->heard_request |= request;
    if (request)
        note_habits(watch, record);
    Attempt attempt;
    attempts_add(&watch->attempts, record, &attempt);
    examine_retries(watch, record, &attempt);
    follow_read_of_all(&watch->read_of_all, record);
    if (!record->message)
        return;
    Case c = {record, record->device, &record->message->head, record->slot, .placed = true};
    bool broadcast = request && RARELY(c.slot == 0) && !record->frame->stream;
    if (broadcast && !examine_broadcast(&watch->read_of_all, watch->stations, record))
        c.device = NULL;
    if (!c.device) {
        if (request && !c.head->malformed)
            examine_counts(&c);
        return;
    }
    if (RARELY(c.device->origin || c.device->placing))
        place_case(watch, &c, request ? c.head : &record->asked.head);
    if (request)
        examine_request(watch, &c, attempt.retry, opens_capture);
    else if (c.placed && answers_soundly(record))
        examine_answer(watch, &c);
}
