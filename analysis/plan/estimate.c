#include "analysis/plan/estimate.h"

#include <stdlib.h>

Nanos start_bias(const Record *record) {
    const Frame *frame = record->frame;
    if (frame->piece_count < 2 || frame->stream || !frame_is_timed(frame))
        return 0;
    Nanos by_its_end = record->end.latest - (Nanos)frame->bytes.length * record->char_time;
    return MAX(MIN(by_its_end - record->start.latest, frame->pieces[frame->piece_count - 1].late), 0);
}

Nanos settled_quantile(const Samples *samples, double share, Nanos uncertainty) {
    Nanos centre = samples_quantile(samples, share), sum = 0, count = 0;
    for (size_t i = 0; i < MIN(samples->count, KEPT_SAMPLES); i++) {
        if (llabs(samples->kept[i] - centre) <= 2 * uncertainty) {
            sum += samples->kept[i] - centre;
            count++;
        }
    }
    return count ? centre + sum / count : 0;
}
