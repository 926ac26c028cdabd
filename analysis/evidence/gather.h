// Turns records, with their findings, into evidence.
#pragma once

#include "analysis/evidence/evidence.h"
#include "core/record.h"

typedef struct Gatherer Gatherer;

Gatherer *gatherer_new(void);
void gatherer_free(Gatherer *gatherer);
void gatherer_add(Gatherer *gatherer, const Record *record);
// Forgets the findings of this kind so far, and keeps what they showed.
void gatherer_drop(Gatherer *gatherer, FindingKind kind);
// The findings of this kind, which would be its own cause, showed no fault. What they seemed to lead to is a miss.
void gatherer_excuse(Gatherer *gatherer, FindingKind kind);
// The evidence as if the capture ended here. It shares memory with the gatherer, so release it before the next record.
Evidence *gatherer_snapshot(const Gatherer *gatherer);
void evidence_release(Evidence *snapshot);
