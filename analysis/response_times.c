#include "analysis/response_times.h"

#include <stdlib.h>

static void settle(ResponseTimes *times) {
    if (!times->has_newest)
        return;
    histogram_add(&times->measured, MAX(times->newest, 0));
    times->below_zero += MAX(MIN(times->newest, 0), -times->uncertainty);
    times->has_newest = false;
}

// The framer gives bytes of one read the times at which they would have ended back to back.
static bool goes_on_in_read(const Stopwatch *watch, const Frame *frame, Nanos char_time) {
    const Piece *first = frame->pieces;
    return first->late && first->time - (Nanos)first->length * char_time == watch->newest_read;
}

void stopwatch_take(Stopwatch *watch, const Record *record, ResponseTimes *owner, Nanos stall) {
    const Frame *frame = record->frame;
    const Piece *first = frame->pieces, *last = first + frame->piece_count - 1;
    Nanos char_time = record->char_time;
    bool same_read = goes_on_in_read(watch, frame, char_time);
    if (same_read) {
        if (watch->owner)
            watch->owner->newest += first->time - watch->newest_read;
        if (watch->request_read == watch->newest_read)
            watch->request_read = first->time;
    }
    if (!same_read || last != first || owner)
        watch->owner = NULL;
    watch->newest_read = last->time;
    if (frame->role == ROLE_REQUEST) {
        watch->request_n = record->n;
        watch->request_read = last->time;
        watch->request_late = last->late;
    }
    bool to_newest = record->asked.n == watch->request_n;
    if (!owner || last->late > stall || (to_newest && watch->request_late > stall))
        return;
    const Interval *delay = &record->asked.delay;
    Nanos by_reads = last->time - watch->request_read - (Nanos)frame->bytes.length * char_time;
    // A reply that pauses, or has lost bytes, does not end as long after its start as its length says.
    bool by_ends = to_newest && last->late && record->message && llabs(by_reads - delay->best) <= 2 * last->late;
    settle(owner);
    owner->uncertainty = owner->measured.count ? MIN(owner->uncertainty, last->late) : last->late;
    watch->owner = owner;
    owner->has_newest = true;
    owner->newest = by_ends ? by_reads : delay->best;
}

// An adapter that hands bytes over every 16 ms turns 4 ms into 0 three times, and 16 once. The median of that is
// wrong, and the mean right; so take the mean of the times that are not told apart from the median.
static Nanos middle_of(const ResponseTimes *times) {
    const Histogram *measured = &times->measured;
    Nanos median = histogram_quantile(measured, 0.5);
    if (times->uncertainty < median / 16 || !times->uncertainty)
        return median;
    double sum = median <= times->uncertainty ? (double)times->below_zero : 0, count = 0;
    for (size_t bucket = 0; bucket < HISTOGRAM_BUCKETS; bucket++) {
        Nanos time = measured->buckets[bucket] ? histogram_time(bucket) : 0;
        if (measured->buckets[bucket] && llabs(time - median) <= times->uncertainty + median / 32) {
            sum += (double)MIN(MAX(time, measured->least), measured->most) * measured->buckets[bucket];
            count += measured->buckets[bucket];
        }
    }
    return count > 0 ? MAX((Nanos)(sum / count), 0) : median;
}

Histogram response_histogram(const ResponseTimes *times) {
    ResponseTimes all = *times;
    settle(&all);
    return all.measured;
}

ResponseEstimate response_estimate(const ResponseTimes *times) {
    ResponseTimes all = *times;
    settle(&all);
    const Histogram *measured = &all.measured;
    Nanos middle = middle_of(&all), blur = times->uncertainty;
    return (ResponseEstimate){measured->count, MIN(measured->least + blur, middle), middle,
                              MAX(histogram_quantile(measured, 0.99) - blur, middle),
                              MAX(measured->most - blur, middle)};
}
