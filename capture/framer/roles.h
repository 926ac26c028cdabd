// Request or reply? Most frames say so by their length. A reply to 05, 06 or 08 equals its request, and the frames
// of an unknown function say nothing, so the sender's side or the timing decides for those.
#pragma once

#include "capture/framer/window.h"

// Gives the candidate at the head its kind and role; false if that must wait for what follows.
bool roles_decide(Framer *framer, const Candidate *candidate, bool final, Frame *frame);
// The last request is unanswered, and its reply could start at `at`, by the sender's side or else by the time.
bool roles_reply_is_due(const Framer *framer, size_t at);
// Other bytes and then a copy of the request have come. A master retries at once after a garbled reply, so the reply
// is the one of the two that keeps the station's time.
bool roles_copy_is_reply(const Framer *framer, size_t other, size_t copy);
// The length of the normal reply to the last request, or 0 if it is unknown or none is awaited.
size_t roles_awaited_length(const Framer *framer);
// In a master's log, what came back since its request ends at `to` and is just as long as the reply should be.
bool roles_fills_read(const Framer *framer, size_t from, size_t to);
// Hands over the first `length` undecided bytes, and notes who is waiting for whom. `frame` gives the kind, protocol,
// role and station. `meant` is what a damaged frame should have been, `expected_length` bytes, or NULL.
void roles_emit(Framer *framer, Frame frame, size_t length, const uint8_t *meant);
