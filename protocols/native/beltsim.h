/* All that firmware can see and do in beltsim. There is nothing to link against:
 *
 *     cc -shared -fPIC -O2 firmware.c -o firmware.so
 *
 * Each node has its own copy of your global and static variables, and a reboot resets them.
 * Times are in nanoseconds, by the node's own crystal. One call moves at most 4096 bytes.
 */
#ifndef BELTSIM_H
#define BELTSIM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#ifdef __cplusplus
extern "C" {
#endif

#define BELTSIM_HEADER_VERSION 1

#define BS_BROADCAST (-1)
#define BS_TIMERS 32
#define BS_METADATA_BYTES 256

/* You define these four. Each must return, and takes no simulated time. */
void bs_on_boot(void); /* the radio is listening */
void bs_on_frame(int32_t sender, uint8_t kind, const uint8_t *data, size_t size);
void bs_on_sent(uint8_t kind, bool success); /* the MAC is done with a frame */
void bs_on_timer(int timer);

/* The node. */
static inline int32_t bs_address(void);
static inline int64_t bs_now(void);
static inline int64_t bs_random(int64_t limit); /* seeded; from 0 to limit - 1 */

/* Timers, numbered from 0 to BS_TIMERS - 1. Starting one that runs replaces its delay. */
static inline void bs_timer_start(int timer, int64_t delay);
static inline void bs_timer_cancel(int timer);

/* The radio. A frame to one address is acknowledged. Its kind travels outside `size`. */
static inline void bs_send(int32_t to, uint8_t kind, const void *data, size_t size);
static inline bool bs_sending(void); /* whether a frame is queued or on the air */
static inline void bs_withdraw(void); /* forget the frames that have not yet won the channel */
static inline void bs_sleep(void); /* withdraw, and turn the radio off; timers go on */
static inline void bs_wake(void);
static inline size_t bs_max_frame_size(void);
static inline int64_t bs_frame_period(size_t size); /* airtime, mean backoff and the gap after */
static inline void bs_name_kind(uint8_t kind, const char *name); /* for counts and traces */

/* The image in flash. A range that runs past its end is cut short there, except in a write. */
static inline uint32_t bs_image_size(void);
static inline bool bs_image_holds(uint32_t offset, uint32_t size);
static inline size_t bs_image_read(uint32_t offset, void *data, size_t size); /* bytes read */
static inline void bs_image_write(uint32_t offset, const void *data, size_t size);

/* Flash for your own use, which survives a reboot. Every byte is 0xFF at first. */
static inline void bs_metadata_read(uint32_t offset, void *data, size_t size);
static inline void bs_metadata_write(uint32_t offset, const void *data, size_t size);

/* ---- The rest joins the above to the simulator. Use no name that ends in an underscore. ---- */

struct bs_span_ {
    char *live, *copies; /* a stretch of variables, and one copy of it for each node */
    size_t size;
};

struct bs_port_ {
    int64_t node, time;
    int64_t event[4]; /* which handler, and its arguments */
    int64_t call[4];  /* which service, and its arguments; the answer replaces the first */
    volatile int64_t turn; /* a watchdog reads it; 0 between handlers */
    int64_t turns;
    int64_t owner; /* the node whose variables are live, or -1 */
    const struct bs_span_ *spans; /* an empty one follows the last */
    void *(*serve)(void *context);
    void *(*finish)(void *context);
    void *context;
    uint8_t frame[256];
    uint8_t bytes[4096];
};

#define BS_EXPORT_ __attribute__((weak, used, visibility("default")))
BS_EXPORT_ int bs_version_ = BELTSIM_HEADER_VERSION;
BS_EXPORT_ struct bs_port_ *bs_host_ = NULL;
BS_EXPORT_ void *bs_dispatch_(void *self, void *arguments);

static void bs_handle_(void) {
    const int64_t *e = bs_host_->event;
    switch (e[0]) {
    case 0: bs_on_boot(); break;
    case 1: bs_on_frame((int32_t)e[1], (uint8_t)e[2], bs_host_->frame, (size_t)e[3]); break;
    case 2: bs_on_sent((uint8_t)e[1], e[2] != 0); break;
    case 3: bs_on_timer((int)e[1]); break;
    default: break;
    }
}

void *bs_dispatch_(void *self, void *arguments) {
    (void)self, (void)arguments;
    /* A call that the compiler cannot see through, so that it reads no variable too early. */
    void (*volatile handle)(void) = bs_handle_;
    struct bs_port_ *port = bs_host_;
    bool swap = port->owner != port->node;
    for (const struct bs_span_ *span = port->spans; swap && span->size; span++) {
        if (port->owner >= 0)
            memcpy(span->copies + (size_t)port->owner * span->size, span->live, span->size);
        memcpy(span->live, span->copies + (size_t)port->node * span->size, span->size);
    }
    port->owner = port->node;
    port->turn = ++port->turns;
    handle();
    port->turn = 0;
    return port->finish(port->context);
}

static inline int64_t bs_call_(int service, int64_t a, int64_t b, int64_t c) {
    int64_t *call = bs_host_->call;
    call[0] = service, call[1] = a, call[2] = b, call[3] = c;
    bs_host_->serve(bs_host_->context);
    return call[0];
}

static inline void bs_give_(int service, const void *data, size_t size, int64_t b, int64_t c) {
    if (size && size <= sizeof bs_host_->bytes) memcpy(bs_host_->bytes, data, size);
    bs_call_(service, (int64_t)size, b, c);
}

static inline size_t bs_take_(int service, void *data, size_t size, int64_t b) {
    size = (size_t)bs_call_(service, (int64_t)size, b, 0);
    if (size) memcpy(data, bs_host_->bytes, size);
    return size;
}

static inline void bs_send(int32_t to, uint8_t kind, const void *data, size_t size) {
    bs_give_(0, data, size, to, kind);
}
static inline bool bs_sending(void) { return bs_call_(1, 0, 0, 0) != 0; }
static inline void bs_timer_start(int timer, int64_t delay) { bs_call_(2, timer, delay, 0); }
static inline void bs_timer_cancel(int timer) { bs_call_(3, timer, 0, 0); }
static inline int64_t bs_random(int64_t limit) { return bs_call_(4, limit, 0, 0); }
static inline size_t bs_image_read(uint32_t offset, void *data, size_t size) {
    return bs_take_(5, data, size, offset);
}
static inline void bs_image_write(uint32_t offset, const void *data, size_t size) {
    bs_give_(6, data, size, offset, 0);
}
static inline bool bs_image_holds(uint32_t offset, uint32_t size) {
    return bs_call_(7, size, offset, 0) != 0;
}
static inline uint32_t bs_image_size(void) { return (uint32_t)bs_call_(8, 0, 0, 0); }
static inline int32_t bs_address(void) { return (int32_t)bs_call_(9, 0, 0, 0); }
static inline int64_t bs_now(void) { return bs_call_(10, 0, 0, 0); }
static inline void bs_withdraw(void) { bs_call_(11, 0, 0, 0); }
static inline void bs_sleep(void) { bs_call_(12, 0, 0, 0); }
static inline void bs_wake(void) { bs_call_(13, 0, 0, 0); }
static inline size_t bs_max_frame_size(void) { return (size_t)bs_call_(14, 0, 0, 0); }
static inline int64_t bs_frame_period(size_t size) { return bs_call_(15, (int64_t)size, 0, 0); }
static inline void bs_name_kind(uint8_t kind, const char *name) {
    bs_give_(16, name, strlen(name), kind, 0);
}
static inline void bs_metadata_read(uint32_t offset, void *data, size_t size) {
    bs_take_(17, data, size, offset);
}
static inline void bs_metadata_write(uint32_t offset, const void *data, size_t size) {
    bs_give_(18, data, size, offset, 0);
}

#ifdef __cplusplus
}
#endif
#endif
