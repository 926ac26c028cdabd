// Joins the stages: framer, decoder, analysis, selection, outputs. Files and ports share all of it.
#pragma once

#include "analysis/analysis.h"
#include "analysis/summary.h"
#include "capture/framer/framer.h"
#include "dissectors/decoder.h"
#include "pipeline/annotations.h"
#include "pipeline/printer.h"
#include "pipeline/recording/recorder.h"
#include "pipeline/redaction/redaction.h"
#include "pipeline/selection.h"
#include "pipeline/settings.h"

// Is given each selected record, after the summary has counted it.
typedef struct {
    void (*take)(void *context, const Record *record);
    void *context;
} Consumer;

enum { MAX_CONSUMERS = 4 };

typedef struct {
    const Settings *settings;
    bool prints; // the records go to standard output
    // Where lines for the user go instead of standard error, if set.
    void (*tell)(void *context, const char *text);
    void *tell_context;
    // Sees each record first, and may take findings away. Optional.
    Consumer reviewer;
    // While a capture is framed anew: gives the note, redaction and findings that it kept with those bytes,
    // and narrows `reopened`.
    const Stored *(*recall)(void *context, const Frame *frame, FindingSet *reopened);
    void *recall_context;

    Catalog *catalog;
    Assignment *assignments;
    Framer *framer;
    Decoder *decoder;
    Analysis *analysis;
    Redactor *redactor; // made when first needed
    Annotations annotations;
    Selection *selection; // NULL if every record is wanted
    Summary *summary;
    Printer *printer;
    Recorder *recorder;
    Consumer consumers[MAX_CONSUMERS];
    size_t consumer_count;

    Line line;
    Observer observer; // given to each frame that does not bring its own from a capture file
    Nanos origin;
    Nanos timeout; // 0 for the default
    bool live, has_first, finished;
    Nanos first, started_at;
    uint64_t last_n;
    bool failed; // for want of dates that the selection needs
    Problem failure;
    Findings findings;
    uint64_t judged, blanked; // records
    bool unprofiled;          // some station sent values that no profile could tell from secrets
} Pipeline;

// Loads the profiles of -d. The settings must outlive the pipeline.
Pipeline *pipeline_new(const Settings *settings, Problem *problem);
void pipeline_free(Pipeline *pipeline);
void pipeline_add(Pipeline *pipeline, Consumer consumer);

// Runs files through the pipeline as one capture. A folder stands for the captures in it; "-" is standard input.
bool pipeline_read_all(Pipeline *pipeline, const Words *paths, Problem *problem);
bool pipeline_read(Pipeline *pipeline, const char *path, Problem *problem);

// For sources.
// Opens the outputs. `inputs` are the files being read, which must outlive the outputs, or NULL for a port.
bool pipeline_start(Pipeline *pipeline, const Words *inputs, Problem *problem);
void pipeline_set_line(Pipeline *pipeline, Line line);
void pipeline_set_timeout(Pipeline *pipeline, Nanos timeout);
Redactor *pipeline_redactor(Pipeline *pipeline);
void pipeline_push(Pipeline *pipeline, const Chunk *chunk);
// `stored` is NULL unless the frame comes from one of our capture files. Its findings stay, and those of the kinds
// `reopened` are looked for besides.
void pipeline_take(Pipeline *pipeline, const Frame *frame, const Stored *stored, FindingSet reopened);
void pipeline_flush_outputs(Pipeline *pipeline);
// False once --count or --duration is reached, or an output has ended.
bool pipeline_wants_more(const Pipeline *pipeline);
// Decides the last bytes and closes the outputs. `sound` is how the source fared; its problem comes first.
bool pipeline_finish(Pipeline *pipeline, bool sound, Problem *problem);
void pipeline_tell(const Pipeline *pipeline, const char *pattern, ...) PRINTF(2, 3);
// The closing summary, on standard error.
void pipeline_tell_closing(const Pipeline *pipeline);
