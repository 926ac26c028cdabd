// The values of each poll's last reply. Most registers read the same the next time, and need not be decoded again.
#pragma once

#include "core/record.h"

enum { KEPT_REPLIES = 128, LONGEST_KEPT_REPLY = 128 };

// Besides its words, all that a reply's values depend on.
typedef struct {
    uint64_t revision; // of its station's profile, registers and scales; never 0
    int32_t slot, table, address, count, number_offset, signed_words;
} ReplyKey;

typedef struct {
    ReplyKey key;
    int32_t first; // the first word's address in the profile
    size_t value_count, fact_count, room;
    uint16_t words[LONGEST_KEPT_REPLY];
    Fact facts[MAX_FACTS];
    Value values[];
} LastReply;

// Zeroed at first. A clash only makes it forget.
typedef struct {
    LastReply *places[KEPT_REPLIES];
} LastReplies;

// The place for that poll, with room for its values. It may hold another's.
LastReply *last_reply_place(LastReplies *replies, const ReplyKey *key);
void last_replies_free(LastReplies *replies);

static inline bool last_reply_is(const LastReply *reply, const ReplyKey *key) {
    return memcmp(&reply->key, key, sizeof *key) == 0;
}
