#include "analysis/master/procedures.h"

#include "core/hash.h"

// A script names a state by 16 bits. Each station has two in a generation; when those run out, its procedures rest.
enum { GENERATIONS = (1 << 16) / (2 * SLOTS) };

#define LEAP (3600 * SECOND)

static uint64_t woken_by(const Device *device, Range range) {
    uint64_t woken = 0;
    const Register *reg = range.present ? device_register_from(device, range.table, range.address) : NULL;
    for (const Register *end = device->registers + device->first[range.table + 1];
         reg && reg < end && reg->address < range.address + range.count; reg++)
        woken |= reg->wakes;
    return woken;
}

// Complaints that differ only in their numbers are one problem.
static uint32_t subject_of_text(const char *text) {
    uint64_t hash = 0;
    for (; *text; text++)
        if (*text < '0' || *text > '9')
            hash = hash_add(hash, (uint8_t)*text);
    return (uint32_t)hash;
}

SELDOM static bool run_step(const Case *c, size_t index, int state, const ProcedureEvent *event) {
    ProcedureStep step;
    script_step(c->device, index, state, event, &step);
    // Without times, a complaint stands only if it holds both with no time passing and with hours between messages.
    if (!frame_is_timed(c->record->frame)) {
        ProcedureEvent later = *event;
        later.time = (Nanos)(c->record->n % (uint64_t)(TIME_LIMIT / LEAP)) * LEAP;
        ProcedureStep slow;
        script_step(c->device, index, state + SLOTS, &later, &slow);
        step.awake |= slow.awake;
        if (strcmp(step.complaint, slow.complaint) != 0)
            step.complaint[0] = '\0';
    }
    if (*step.complaint)
        ACCUSE(c, FINDING_PROCEDURE, subject_of_text(step.complaint), "%s (%s)", step.complaint,
               phrase_authority(c->device).text);
    return step.awake;
}

// A poll that brings nothing new is not worth a call into Lua.
static bool is_routine(StationSteps *steps, const ProcedureEvent *event, bool polled) {
    if (!polled || steps->awake) {
        steps->poll_count = 0;
        return false;
    }
    uint64_t key = (uint64_t)event->range.address << 24 | (uint64_t)event->range.count << 8 | event->range.table << 1 |
                   !event->words;
    uint64_t content = 0;
    for (int32_t i = 0; event->words && i < event->range.count; i++)
        content = hash_add(content, event->words[i]);
    for (size_t i = 0; i < steps->poll_count; i++) {
        if (steps->polls[i].key != key)
            continue;
        if (steps->polls[i].content == content)
            return true;
        steps->poll_count = 0;
    }
    if (steps->poll_count < COUNT(steps->polls))
        steps->polls[steps->poll_count++] = (SeenPoll){key, content};
    return false;
}

static Range at_home(const Case *c, Range on_wire) {
    Range range = in_profile(c, on_wire);
    range.table = c->device->home[range.table];
    return range;
}

bool wakes_a_procedure(const Case *c) {
    return woken_by(c->device, at_home(c, c->head->read)) || woken_by(c->device, at_home(c, c->head->write));
}

static void tell(StationSteps *steps, const Case *c, const char *kind, Range range, const uint16_t *words) {
    const Device *device = c->device;
    ProcedureEvent event = {kind, c->record->t, at_home(c, range), words};
    uint64_t concerned = steps->awake | woken_by(device, event.range);
    if (!concerned)
        return;
    bool routine = is_routine(steps, &event, strcmp(kind, "read") == 0 || strcmp(kind, "reply") == 0);
    for (size_t i = 0; i < device->procedure_count; i++) {
        uint64_t bit = UINT64_C(1) << i;
        if (!(concerned & bit) || (routine && device->procedures[i].ignores_repeats))
            continue;
        steps->used = true;
        bool awake = run_step(c, i, steps->generation * 2 * SLOTS + c->slot, &event);
        steps->awake = awake ? steps->awake | bit : steps->awake & ~bit;
    }
}

APART static void tell_all(StationSteps *steps, const Case *c, const Heading *asked) {
    const Message *message = c->record->message;
    bool request = c->record->frame->role == ROLE_REQUEST;
    Range range = asked->write.present ? asked->write : asked->read;
    if (request && asked->write.present && message->word_count >= (size_t)asked->write.count)
        tell(steps, c, "write", asked->write, message->words);
    if (request && asked->read.present)
        tell(steps, c, "read", asked->read, NULL);
    if (!request && c->head->exception >= 0 && range.present)
        tell(steps, c, "refused", range, NULL);
    else if (!request && asked->read.present && message->word_count >= (size_t)asked->read.count)
        tell(steps, c, "reply", asked->read, message->words);
}

SELDOM static void start_generation(StationSteps *steps, const Device *device, uint64_t stretch) {
    *steps = (StationSteps){device, 0, stretch, steps->generation + steps->used, false};
}

void procedures_examine(Procedures *procedures, const Case *c, bool may_wake) {
    const Record *record = c->record;
    StationSteps *steps = &procedures->stations[c->slot];
    if (steps->stretch != procedures->stretch || steps->device != c->device)
        start_generation(steps, c->device, procedures->stretch);
    if (RARELY(may_wake || steps->awake) && steps->generation < GENERATIONS && !record->redacted)
        tell_all(steps, c, record->frame->role == ROLE_REQUEST ? c->head : &record->asked.head);
}
