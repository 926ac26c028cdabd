// The stations' counts, and their response times against the manuals' limits.
#include <math.h>
#include <stdlib.h>

#include "output/report/page/sections.h"
#include "output/report/phrases.h"
#include "output/verdict/verdict.h"

enum { MAX_PLOTTED = 32, BARS = 100, BAR_HEIGHT = 20 };

// Logarithmic, from one power of ten of nanoseconds to another.
typedef struct {
    int low, high;
} Decades;

static double percent_of(Decades decades, Nanos time) {
    return 100 * fmax(log10((double)MAX(time, 1)) - decades.low, 0) / (decades.high - decades.low);
}

// A single decade is also marked at 2 and 5.
static int tick_count(Decades decades) {
    return decades.high - decades.low == 1 ? 3 : decades.high - decades.low;
}

static Nanos tick_time(Decades decades, int tick) {
    static const double STEPS[] = {1, 2, 5, 10};
    return llround(pow(10, decades.low) * (decades.high - decades.low == 1 ? STEPS[tick % 4] : pow(10, tick)));
}

static void put_count(Buffer *out, uint64_t count, bool bad) {
    put_format(out, "<td class=\"num%s\">%s", !count ? " dim" : bad ? " bad" : "", grouped(count).text);
}

static void put_row(Buffer *out, const Summary *summary, const StationSummary *station) {
    put_format(out, "<tr><th>%d<td>", station->station);
    const char *likely = summary_suggestion(summary, station);
    put_html_label(out, station->device ? station->device->title : "");
    put_format(out, " <span class=dim>%s%s", station->protocol->title, likely ? ", perhaps " : "");
    put_html_label(out, likely);
    put_text(out, "</span>");
    put_count(out, station->requests, false);
    put_count(out, station->answers, false);
    put_count(out, station->unanswered, true);
    put_count(out, station->refused, true);
    put_count(out, station->damaged_requests + station->damaged_answers, true);
    put_char(out, '\n');
}

static void put_spread(Buffer *out, Decades decades, const StationSummary *station) {
    Histogram measured = response_histogram(&station->response);
    ResponseEstimate times = response_estimate(&station->response);
    double bars[BARS] = {0}, tallest = 0;
    for (size_t i = 0; i < HISTOGRAM_BUCKETS; i++) {
        Nanos time = MIN(MAX(histogram_time(i), times.least), times.most);
        double *bar = &bars[MIN((size_t)percent_of(decades, time), BARS - 1)];
        *bar += measured.buckets[i];
        tallest = fmax(tallest, *bar);
    }
    put_text(out, "<svg class=lane>");
    for (int tick = 0; tick <= tick_count(decades); tick++)
        put_format(out, "<rect class=grid x=%.2f%% width=1 height=100%% />",
                   percent_of(decades, tick_time(decades, tick)));
    double limit = station->limits.response ? percent_of(decades, station->limits.response) : INFINITY;
    if (station->limits.response)
        put_format(out,
                   "<rect class=beyond x=%.2f%% width=%.2f%% y=3 height=28 /><rect class=limit x=%.2f%% width=2 y=3 "
                   "height=28 />",
                   limit, 100 - limit, limit);
    for (int i = 0; i < BARS; i++) {
        // The rare slow reply is what matters, so it must stay visible.
        int height = 4 + (int)(BAR_HEIGHT * sqrt(bars[i] / tallest));
        if (bars[i] > 0)
            put_format(out, "<rect class=%s x=%d%% width=0.9%% y=%d height=%d />", i >= limit ? "measured" : "reply", i,
                       31 - height, height);
    }
    put_text(out, "</svg>");
}

static void put_times(Buffer *out, const StationSummary *station) {
    ResponseEstimate times = response_estimate(&station->response);
    put_text(out, "<div class=times><span>median <b>");
    put_response_time(out, times.median, station->response.uncertainty);
    put_format(out, "</b></span><span>slowest <b class=\"%s\">",
               station->limits.response && times.most > station->limits.response ? "bad" : "");
    put_response_time(out, times.most, station->response.uncertainty);
    put_text(out, "</b></span>");
    if (station->limits.response)
        put_format(out, "<span>limit <b>%s</b></span></div>\n", duration(station->limits.response).text);
    else
        put_text(out, "<span>no limit known</span></div>\n");
}

static void put_decades(Buffer *out, Decades decades) {
    put_text(out, "<div></div><svg class=ticks aria-hidden=true>");
    for (int tick = 0, last = tick_count(decades); tick <= last; tick++) {
        Nanos time = tick_time(decades, tick);
        put_format(out, "<text x=%.2f%% y=13 text-anchor=%s>%g %s</text>", percent_of(decades, time),
                   tick == last ? "end" : "middle", time < SECOND ? in_ms(time) : in_seconds(time),
                   time < SECOND ? "ms" : "s");
    }
    put_text(out, "</svg>");
}

static void put_response_times(Buffer *out, const Summary *summary) {
    bool chosen[SLOTS];
    size_t total, count = choose_stations(summary, MAX_PLOTTED, chosen, &total);
    Nanos least = INT64_MAX, most = 0;
    bool limited = false;
    for (size_t i = 0; i < SLOTS; i++) {
        const StationSummary *station = summary->stations[i];
        chosen[i] = chosen[i] && station->response.has_newest;
        if (!chosen[i])
            continue;
        ResponseEstimate times = response_estimate(&station->response);
        least = MIN(least, MIN(times.least, station->limits.response ? station->limits.response : least));
        limited |= station->limits.response > 0;
        most = MAX(most, MAX(times.most, station->limits.response));
    }
    if (least == INT64_MAX)
        return;
    Decades decades = {(int)log10(fmin(fmax((double)least, 1e5), 1e17)),
                       (int)log10(fmin(fmax((double)most, 1e5), 1e17)) + 1};
    put_text(out, "<h3>Response times</h3><p class=lead>From the end of a request to the start of its reply.");
    if (limited)
        put_text(out, " The shaded part is beyond the limit in the device's manual.");
    if (summary->uncertainty)
        put_format(out, " Each may be off by %s.", duration(summary->uncertainty).text);
    if (total > count)
        put_format(out, " These are the %zu stations with the most faults.", count);
    put_text(out, "</p><figure class=\"card lanes spreads\">");
    for (size_t place = 0; place < SLOTS; place++) {
        size_t i = slot_in_order(place);
        if (!chosen[i])
            continue;
        put_text(out, "<div><b>");
        put_station_name(out, summary->stations[i]);
        put_text(out, "</b></div>");
        put_spread(out, decades, summary->stations[i]);
        put_times(out, summary->stations[i]);
    }
    put_decades(out, decades);
    put_text(out, "</figure>");
}

void put_stations_section(Buffer *out, const Report *report) {
    const Summary *summary = report->summary;
    Causes *causes = summary_causes(summary);
    bool any = false;
    for (size_t place = 0; place < SLOTS; place++) {
        size_t i = slot_in_order(place);
        if (!summary_lists_station(summary->stations[i], causes))
            continue;
        if (!any)
            put_text(out, "<div class=\"card scroll\"><table><thead><tr><th>Station<th>Device<th class=num>Requests"
                          "<th class=num>Replies<th class=num>Unanswered<th class=num>Refused<th class=num>Damaged"
                          "<tbody>");
        any = true;
        put_row(out, summary, summary->stations[i]);
    }
    free(causes);
    if (!any)
        return;
    put_text(out, "</table></div>");
    put_response_times(out, summary);
}
