/* A small multi-hop update protocol, to run as it is and then make your own.
 *
 * The image is cut into pages of 32 chunks. Each node advertises how many pages it has. A node
 * that hears of more asks that neighbour for the chunks that its next page lacks. It serves a page
 * as soon as it has it, so several pages travel down a tunnel at once.
 */
#include "beltsim.h"

#ifndef CHUNK /* a scenario can set it: defines = "CHUNK=96" */
#define CHUNK 24
#endif
#define CHUNKS_PER_PAGE 32
#define PATIENCE 3 /* requests without an answer, before we look for another server */

/* In frame periods, so that they suit any radio. */
#define SHORTEST_ADVERT_GAP 64
#define LONGEST_ADVERT_GAP 4096
#define REQUEST_GAP 8

enum kind { ADVERT, REQUEST, DATA };
enum timer { ADVERT_TIMER, REQUEST_TIMER };

struct advert { uint32_t pages; };
struct request { int32_t server; uint32_t page, chunks; };
struct data { uint32_t number; uint8_t bytes[CHUNK]; };

/* Ordinary globals: each node has its own, and a reboot resets them. */
static int64_t period, advert_gap;
static uint32_t pages;   /* how many are whole */
static uint32_t missing; /* a bit for each chunk that the next page lacks */
static int32_t server;
static int requests_left; /* 0 while we have no server */
static uint32_t served_page, chunks_to_serve;

static void start_timer(enum timer timer, int64_t least) {
    bs_timer_start(timer, least + bs_random(least));
}

static void advertise_soon(void) {
    if (advert_gap != SHORTEST_ADVERT_GAP * period) {
        advert_gap = SHORTEST_ADVERT_GAP * period;
        start_timer(ADVERT_TIMER, advert_gap);
    }
}

static void find_missing_chunks(void) {
    missing = 0;
    for (uint32_t chunk = 0; chunk < CHUNKS_PER_PAGE; chunk++)
        if (!bs_image_holds((pages * CHUNKS_PER_PAGE + chunk) * CHUNK, CHUNK))
            missing |= 1u << chunk;
}

static void serve_next_chunk(void) {
    if (!chunks_to_serve || bs_sending()) return;
    struct data data;
    data.number = served_page * CHUNKS_PER_PAGE + (uint32_t)__builtin_ctz(chunks_to_serve);
    chunks_to_serve &= chunks_to_serve - 1;
    size_t size = bs_image_read(data.number * CHUNK, data.bytes, CHUNK);
    bs_send(BS_BROADCAST, DATA, &data, sizeof data.number + size);
}

static void on_advert(int32_t sender, const struct advert *advert) {
    if (advert->pages != pages) advertise_soon();
    if (advert->pages > pages && !requests_left) {
        server = sender;
        requests_left = PATIENCE;
        start_timer(REQUEST_TIMER, REQUEST_GAP * period);
    }
}

static void on_request(const struct request *request) {
    if (request->server != bs_address() || request->page >= pages) return;
    if (chunks_to_serve && request->page != served_page) return;
    served_page = request->page;
    chunks_to_serve |= request->chunks;
    serve_next_chunk();
}

static void on_data(const struct data *data, size_t size) {
    uint32_t bit = 1u << data->number % CHUNKS_PER_PAGE;
    if (data->number / CHUNKS_PER_PAGE != pages || !(missing & bit)) return;
    bs_image_write(data->number * CHUNK, data->bytes, size - sizeof data->number);
    missing &= ~bit;
    if (!missing) {
        pages++;
        bs_metadata_write(0, &pages, sizeof pages);
        find_missing_chunks();
        requests_left = 0;
        bs_timer_cancel(REQUEST_TIMER);
        advertise_soon();
    } else if (requests_left) { /* ask again only once the server falls silent */
        requests_left = PATIENCE;
        start_timer(REQUEST_TIMER, REQUEST_GAP * period);
    }
}

void bs_on_boot(void) {
    bs_name_kind(ADVERT, "advert");
    bs_name_kind(REQUEST, "request");
    bs_name_kind(DATA, "data");
    period = bs_frame_period(sizeof(struct data));

    bs_metadata_read(0, &pages, sizeof pages);
    if (bs_image_holds(0, bs_image_size())) /* a station, or updated before a reboot */
        pages = (bs_image_size() - 1) / (CHUNKS_PER_PAGE * CHUNK) + 1;
    else if (pages == UINT32_MAX) /* never written */
        pages = 0;
    find_missing_chunks();
    advertise_soon();
}

void bs_on_frame(int32_t sender, uint8_t kind, const uint8_t *data, size_t size) {
    if (kind == ADVERT) on_advert(sender, (const struct advert *)data);
    if (kind == REQUEST) on_request((const struct request *)data);
    if (kind == DATA) on_data((const struct data *)data, size);
}

void bs_on_sent(uint8_t kind, bool success) {
    (void)kind, (void)success; /* what was lost will be asked for again */
    serve_next_chunk();
}

void bs_on_timer(int timer) {
    if (timer == ADVERT_TIMER) {
        struct advert advert = {pages};
        if (!bs_sending()) bs_send(BS_BROADCAST, ADVERT, &advert, sizeof advert);
        if (advert_gap < LONGEST_ADVERT_GAP * period) advert_gap *= 2;
        start_timer(ADVERT_TIMER, advert_gap);
    } else {
        struct request request = {server, pages, missing};
        if (!bs_sending()) bs_send(BS_BROADCAST, REQUEST, &request, sizeof request);
        if (--requests_left) start_timer(REQUEST_TIMER, REQUEST_GAP * period);
    }
}
