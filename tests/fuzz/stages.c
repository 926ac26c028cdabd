#include "tests/fuzz/stages.h"

#include "analysis/analysis.h"
#include "capture/file/packet.h"
#include "dissectors/decoder.h"
#include "dissectors/protocols.h"
#include "output/board/board.h"
#include "output/describe.h"
#include "output/records/records.h"
#include "output/report/report.h"
#include "output/verdict/plan.h"
#include "output/verdict/verdict.h"
#include "pipeline/redaction/redaction.h"

enum { MAX_ASSIGNMENTS = 8 };

static const Style STYLE = {.colour = true, .show_bytes = true, .width = 80};

struct Stages {
    Assignment assignments[MAX_ASSIGNMENTS];
    Decoder *decoder;
    Analysis *analysis;
    Summary *summary;
    Plan *plan;
    Report *report;
    Redactor *redactor;
    Findings findings;
    Buffer text, packet;
    PacketDecoder packets;
    Board board;
};

static bool read_no_file(const char *path, Buffer *content) {
    (void)path;
    (void)content;
    return false;
}

// Loading the built-in profiles for each input would leave no time to fuzz.
static Catalog *shared_catalog(void) {
    static Catalog *catalog;
    if (!catalog)
        catalog = catalog_new(read_no_file);
    return catalog;
}

static void put_everywhere(Stages *stages, const Record *record) {
    stages->text.length = stages->packet.length = 0;
    put_record_text(&stages->text, &STYLE, record);
    put_record_json(&stages->text, record);
    put_record_csv(&stages->text, record);
    put_comment(&stages->text, record);
    board_add(&stages->board, stages->summary, record);
    packet_encode(&stages->packet, record);
    Unpacked unpacked;
    require(packet_decode(&stages->packets, buffer_bytes(&stages->packet), 0, all_protocols(), &unpacked) ==
            PACKET_OURS);
    require(unpacked.stored.finding_count == record->findings->count);
}

void stages_take(Stages *stages, const Frame *frame, const Stored *stored) {
    Record record;
    decoder_decode(stages->decoder, frame, stored, &record);
    record.findings = &stages->findings;
    stages->findings.count = stored ? stored->finding_count : 0;
    for (size_t i = 0; i < stages->findings.count; i++)
        stages->findings.items[i] = stored->findings[i];
    analysis_examine(stages->analysis, &record);
    summary_add(stages->summary, &record);
    plan_add(stages->plan, &record);
    report_add(stages->report, &record);
    put_everywhere(stages, record.redacted ? redactor_restore(stages->redactor, &record) : &record);
    put_everywhere(stages, redactor_apply(stages->redactor, &record));
}

Stages *stages_new(const Device *device) {
    Stages *stages = allocate(1, sizeof *stages);
    Catalog *catalog = shared_catalog();
    Problem problem;
    size_t count = device ? 1 : MIN(catalog_count(catalog), MAX_ASSIGNMENTS);
    for (size_t i = 0; i < count; i++) {
        stages->assignments[i].station = device ? ALL_STATIONS : (int)i + 1;
        stages->assignments[i].device = device ? device : catalog_get(catalog, catalog_name(catalog, i), &problem);
    }
    stages->decoder = decoder_new(catalog, stages->assignments, count, 2 * SECOND);
    stages->analysis = analysis_new(decoder_stations(stages->decoder), 2 * SECOND);
    stages->summary = summary_new(decoder_stations(stages->decoder));
    stages->plan = plan_new(decoder_stations(stages->decoder));
    stages->report = report_new(stages->summary);
    stages->redactor = redactor_new(decoder_stations(stages->decoder));
    return stages;
}

void stages_finish(Stages *stages) {
    put_verdict_text(&stages->text, &STYLE, stages->summary);
    put_verdict_json(&stages->text, stages->summary);
    put_closing(&stages->text, &STYLE, stages->summary);
    stages->report->plan = plan_view(stages->plan);
    stages->report->selection = "";
    put_plan_text(&stages->text, &STYLE, stages->report->plan, 10);
    put_plan_json(&stages->text, stages->report->plan);
    put_report_markdown(&stages->text, stages->report);
    // Most of a page's time goes into its attachments, which do not depend on the input.
    if (stages->summary->bytes % 64 == 1)
        put_report_html(&stages->text, stages->report);
    redactor_free(stages->redactor);
    report_free(stages->report);
    plan_free(stages->plan);
    summary_free(stages->summary);
    analysis_free(stages->analysis);
    decoder_free(stages->decoder);
    packet_decoder_free(&stages->packets);
    Buffer *const buffers[] = {&stages->text, &stages->packet, &stages->board.scratch};
    for (size_t i = 0; i < COUNT(buffers); i++)
        buffer_free(buffers[i]);
    free(stages);
}
