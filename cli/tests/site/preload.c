/* Preloaded into the commands of the tests. */

#define _GNU_SOURCE
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

/* With NO_LOCKS set, every lock is granted, as it is between the hosts of GPFS. */
int flock(int fd, int operation) {
    return getenv("NO_LOCKS") ? 0 : syscall(SYS_flock, fd, operation);
}

/* With CORES set, the host seems to have that many. */
int sched_getaffinity(pid_t pid, size_t size, cpu_set_t *set) {
    const char *cores = getenv("CORES");
    memset(set, 0, size);
    if (!cores) {
        return syscall(SYS_sched_getaffinity, pid, size, set) < 0 ? -1 : 0;
    }
    for (int core = 0; core < atoi(cores); core++) {
        CPU_SET_S(core, size, set);
    }
    return 0;
}

/* While the file that HOLD names exists, a solver starts out suspended. */
__attribute__((constructor)) static void hold_solver(int count, char **arguments) {
    const char *hold = getenv("HOLD");
    int is_solver = count == 2 && strcmp(arguments[1], "solve-for-worker") == 0;
    if (is_solver && hold && access(hold, F_OK) == 0) {
        raise(SIGSTOP);
    }
}
