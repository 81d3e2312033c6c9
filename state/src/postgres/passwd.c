/* Preloaded into initdb for a user without a passwd entry, as in many containers.
 * initdb insists on looking up its user's name, even when it is given one. */

#include <pwd.h>

static struct passwd entry = {
    .pw_name = "melt",
    .pw_passwd = "",
    .pw_gecos = "",
    .pw_dir = "/",
    .pw_shell = "/bin/sh",
};

struct passwd *getpwuid(uid_t uid) {
    entry.pw_uid = uid;
    return &entry;
}
