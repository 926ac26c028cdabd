// A profile as plain data. docs/writing-profiles.md explains each field.
#pragma once

#include "core/message.h"

typedef struct {
    int64_t raw;
    const char *text;
} Label;

// Sorted by raw.
typedef struct {
    const Label *items;
    size_t count;
} Labels;

// The value is raw × factor + offset.
typedef struct {
    bool present; // it changes the number
    double factor, offset;
    int factor_places, offset_places; // the decimals that each has; both -1 if either has no end of them
} Conversion;

typedef struct {
    int first, width;
    const char *name;
    Labels choices;
    bool fault;
    bool is_quantity, is_signed;
    const char *unit;
    int decimals;
    Conversion conversion;
} BitField;

typedef struct {
    bool present;
    double low, high;
} Bounds;

// A second reading of a raw number.
typedef struct {
    bool present;
    double factor, offset;
    int decimals;
    const char *unit;
} Also;

typedef struct Register Register;

// How a raw number is shown. A register has one, and its scale gives another to lay over it.
typedef struct {
    int decimals; // -1 where not given
    int exponent; // a power of ten that multiplies the value
    bool unknown; // the scale cannot be told yet
    bool idle;    // nobody acts on the number at present
    const char *unit;
    const char *context;
    Bounds range;
    Labels choices, markers, faults;
    Also also;
    const Register *target;
} Form;

// lua/schema_values.lua has the same list. The last three are only for the fields of a vendor function.
typedef enum {
    TYPE_BIT,
    TYPE_INT16,
    TYPE_UINT16,
    TYPE_INT32,
    TYPE_UINT32,
    TYPE_FLOAT32,
    TYPE_INT64,
    TYPE_UINT64,
    TYPE_FLOAT64,
    TYPE_BCD16,
    TYPE_BCD32,
    TYPE_STRING,
    TYPE_INT8,
    TYPE_UINT8,
    TYPE_BYTES,
    TYPES
} Type;

static inline bool type_is_float(Type type) {
    return type == TYPE_FLOAT32 || type == TYPE_FLOAT64;
}

static inline bool type_is_signed(Type type) {
    return type == TYPE_INT16 || type == TYPE_INT32 || type == TYPE_INT64 || type == TYPE_INT8;
}

enum { MAX_SCALE_INPUTS = 8 };

typedef struct {
    size_t index;
    const Register *inputs[MAX_SCALE_INPUTS];
    bool decisive[MAX_SCALE_INPUTS]; // the decimals wait for it
    size_t input_count;
    bool redirects; // it may give a `target`
} Scale;

struct Register {
    size_t index;
    Table table;
    int32_t address;
    int32_t words;
    Type type;
    bool low_word_first, low_byte_first;
    const char *number; // as the manual prints it
    const char *name;   // NULL if reserved
    const char *title;
    bool readable, writable, reserved, secret, has_bits, has_show;
    bool needed;    // a scale or a rule depends on its value
    uint64_t wakes; // the procedures that it concerns, a bit each
    bool eeprom;
    const char *eeprom_advice, *forbidden, *doubt;
    Conversion conversion;
    Form form;
    const BitField *bits;
    size_t bit_count;
    const Scale *scale;
    const Register *same_as, *twin;
};

// A part of a vendor's message. Places count from the first byte after the function code.
typedef struct {
    size_t at, size; // a string or bytes of size 0 run to the end
    Register reg;    // its name, type and form; it has no table or address
} VendorField;

// The data of a vendor's request or reply: the bytes between the function code and the checksum.
typedef struct {
    bool present;      // false for a reply that never comes
    size_t length;     // with a count, of all that it does not count: the count itself, and what is before and after
    size_t count_size; // the bytes of the count, high first; 0 where the length is fixed
    size_t count_at;
    size_t count_unit; // how many bytes each counted thing has
    const VendorField *fields;
    size_t field_count;
} VendorMessage;

typedef struct {
    int code;
    const char *name;
    VendorMessage request, reply;
} VendorFunction;

// Bit times plus character times; both are 0 where the manual gives none.
typedef struct {
    double bits, chars;
} LineTime;

typedef struct {
    LineTime gap_inside, silence_before;
    Nanos silence_after_response; // 0 where not given, as are the rest
    bool shared_line_only;
    Nanos response;
    const Register *delay_register;
    Nanos delay_step, delay_max;
    bool delay_overlaps;
    int retries;
} Timing;

typedef struct {
    const char *protocol; // or NULL, and the registers must read as `values`
    Range range;
    const uint16_t *values;
} Proof;

enum { MOST_PROCEDURES = 64 };

typedef struct {
    bool ignores_repeats;
} Procedure;

// A module of a profile that is not built in, which a capture file carries along.
typedef struct {
    const char *name;
    Bytes text;
} Source;

typedef struct {
    int function;
    int32_t count;
} CountLimit;

typedef enum { BROADCAST_UNKNOWN, BROADCAST_OBEYED, BROADCAST_IGNORED } Broadcast;

// The device can itself be the master of others of its kind.
typedef struct {
    const Register *mode; // NULL if it cannot
    int32_t value;        // of `mode`, in each of them
    int first, last;      // their stations
} OwnMaster;

typedef struct Script Script;

typedef struct {
    const char *id, *title;
    const Register *registers; // by table, then address
    size_t register_count;
    size_t first[TABLES + 1]; // where each table starts in `registers`
    // For each address below a table's `span`, the first register that ends past it, counted from `first`.
    const uint16_t *places[TABLES];
    int32_t span[TABLES];
    Table home[TABLES];   // the table that each one reads: input may be holding
    int32_t base[TABLES]; // the printed number of address 0, or -1
    bool hex_numbers, low_word_first, reads_gaps, faults_in_writes;
    bool has_twins; // any register
    const Register *origin;
    const Register *placing; // the setting that the profile's `place` function is given, or NULL if it has none
    Labels markers;
    const Scale *scales;
    size_t scale_count;

    bool lists_functions, has_function[128];
    const VendorFunction *vendor_functions;
    size_t vendor_function_count;
    const uint32_t *diagnostics; // the codes of function 8, where the manual lists them
    size_t diagnostic_count;
    const CountLimit *max_counts;
    size_t max_count_count;
    Labels exceptions;
    Broadcast broadcast;
    const char *unlisted_write;
    Timing timing;
    OwnMaster own_master;
    int64_t eeprom_cycles;
    const char *eeprom_advice;
    const uint32_t *bauds;
    size_t baud_count;
    const char *parities, *default_line;

    const Proof *proofs;
    size_t proof_count;
    const Range *hints;
    size_t hint_count;
    const Procedure *procedures;
    size_t procedure_count;
    const char *const *doubts;
    size_t doubt_count;

    const Source *sources; // none for a built-in profile; the first is the main file
    size_t source_count;
    Script *script; // its functions: dissectors/profile/script.h
} Device;

const char *label_for(Labels labels, int64_t raw);
const char *type_name(Type type);
// How many registers a number of that type takes; 0 for a string, whose row says.
int32_t type_words(Type type);
// "r", "w" or "rw".
const char *register_access(const Register *reg);

// The first register that ends past an address, or NULL.
static inline const Register *device_register_from(const Device *device, Table table, int32_t address) {
    table = device->home[table];
    address = MAX(address, 0);
    return address < device->span[table] ? &device->registers[device->first[table] + device->places[table][address]]
                                         : NULL;
}

// The register that covers an address, or NULL.
static inline const Register *device_register(const Device *device, Table table, int32_t address) {
    const Register *reg = device_register_from(device, table, address);
    return reg && reg->address <= address ? reg : NULL;
}

// By mnemonic (in any letter case where none matches exactly) or by printed number.
const Register *device_register_named(const Device *device, const char *name);
// The most registers or bits that a function may carry, or 0 where the manual does not say.
int32_t device_max_count(const Device *device, int function);
// NULL unless there is a device, and its profile declares that function.
const VendorFunction *device_vendor_function(const Device *device, int code);
// The length of the data that begins with `data`. False while too little of it is there to tell.
bool vendor_data_length(const VendorMessage *message, Bytes data, size_t *length);
bool device_speaks(const Device *device, const char *protocol);
Nanos line_time(LineTime time, Line line);

typedef struct {
    char text[16];
} Number;
// An address as the manual prints it; with no device, in decimal.
Number device_number(const Device *device, Table table, int32_t address);
