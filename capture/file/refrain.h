// A packet's fields from the line on are its refrain: the same text comes each time that a poll does.
// What each refrain stood for is kept, so that it is taken apart once.
#pragma once

#include "core/record.h"

enum { KEPT_REFRAINS = 512, LONGEST_REFRAIN = 160, MOST_REFRAIN_FACTS = 16 };

// Whether the text names a request, and where its response time stands.
typedef enum { REQUEST_NONE, REQUEST_TIMED, REQUEST_AFTER_SILENCE } RequestForm;

typedef struct {
    size_t length;
    uint8_t text[LONGEST_REFRAIN];
    Line line;
    Observer observer;
    Nanos timeout;
    RequestForm request;
    Asked asked; // its n counts from the record's
    char device[DEVICE_ID_SIZE];
    size_t fact_count;
    Fact facts[MOST_REFRAIN_FACTS];
} Refrain;

// Zeroed at first. A clash only makes it forget.
typedef struct {
    Refrain *places[KEPT_REFRAINS];
} Refrains;

// Fills in what the text stood for the last time, given the record's number and silence. False if it is new.
// What `stored` then points to holds until the next is kept.
bool refrains_recall(const Refrains *refrains, Bytes text, Frame *frame, Stored *stored);
void refrains_keep(Refrains *refrains, Bytes text, const Frame *frame, const Stored *stored, RequestForm request);
void refrains_free(Refrains *refrains);
