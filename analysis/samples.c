#include "analysis/samples.h"

#include <math.h>
#include <stdlib.h>

#include "core/hash.h"

void samples_add(Samples *samples, Nanos time) {
    samples->least = samples->count ? MIN(samples->least, time) : time;
    samples->most = samples->count ? MAX(samples->most, time) : time;
    uint64_t place = samples->count++;
    // Reservoir sampling, with a hash of the count for chance, so that a file always reads the same.
    if (place >= KEPT_SAMPLES)
        place = hash_add(hash_add(0, place), 0) % samples->count;
    if (RARELY(place < KEPT_SAMPLES))
        samples->kept[place] = time;
}

Nanos samples_quantile(const Samples *samples, double share) {
    size_t count = (size_t)MIN(samples->count, KEPT_SAMPLES);
    if (!count)
        return 0;
    Samples sorted = *samples;
    sort_times(sorted.kept, count);
    size_t rank = (size_t)ceil(share * (double)count);
    return sorted.kept[MAX(rank, 1) - 1];
}

Nanos samples_spread(const Samples *samples, double share) {
    Nanos median = samples_quantile(samples, 0.5);
    Samples distances = *samples;
    for (size_t i = 0; i < KEPT_SAMPLES; i++)
        distances.kept[i] = llabs(samples->kept[i] - median);
    return samples_quantile(&distances, share);
}
