/* The library's platform layer on virtual threads. */
#include "core/platform.h"

#include "support/message.h"
#include "virtual/hooks.h"

#include <string.h>

/* A lock is the first byte of its mutex. */
static unsigned char *taken(struct lock *lock)
{
    return (unsigned char *)lock;
}

void loclin_lock_init(struct lock *lock)
{
    memset(lock, 0, sizeof *lock);
}

void loclin_lock_destroy(struct lock *lock)
{
    (void)lock;
}

static bool try_lock(struct lock *lock, const void *site)
{
    report_atomic(lock, 1, ACCESS_CAS, site);
    if (!report_cas(lock, !*taken(lock)))
        return false;
    *taken(lock) = true;
    return true;
}

bool loclin_try_lock(struct lock *lock)
{
    return try_lock(lock, CALLER);
}

void loclin_lock(struct lock *lock)
{
    while (!try_lock(lock, CALLER)) {
        if (!virtual_running())
            die(STATUS_FAILED, "a lock is still taken though no virtual thread is running");
        scheduler_block(lock);
    }
}

void loclin_unlock(struct lock *lock)
{
    report_atomic(lock, 1, ACCESS_UPDATE, CALLER);
    *taken(lock) = false;
    if (virtual_running())
        scheduler_wake(lock);
}

void loclin_pause(void)
{
    if (virtual_running())
        scheduler_pause();
}

void loclin_yield(void)
{
    if (virtual_running())
        scheduler_yield();
}

uint64_t loclin_clock_ns(void)
{
    virtual_self.site = CALLER;
    return scheduler_clock_ns();
}

uint32_t loclin_choose(uint64_t *state, uint32_t bound)
{
    virtual_self.site = CALLER;
    return scheduler_choose(random_step(state, bound), bound);
}
