#include "core/io/output.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

static bool is_standard_output(const char *path)
{
    return strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0;
}

bool dm_is_stream(const char *path)
{
    struct stat status;
    return is_standard_output(path) || strcmp(path, "/dev/stderr") == 0 ||
           strncmp(path, "/dev/fd/", 8) == 0 ||
           (stat(path, &status) == 0 && !S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode));
}

typedef struct {
    char folder[PATH_MAX], file[PATH_MAX];
} location;

/* Follows links, dangling ones too, so that renaming replaces the file and not a link to it. */
static bool locate(const char *path, location *at)
{
    char given[PATH_MAX], target[PATH_MAX];
    errno = strlen(path) + 32 < sizeof given ? ELOOP : ENAMETOOLONG;
    dm_format(given, sizeof given, "%s", path);
    for (int links = 0; links < 40 && errno != ENAMETOOLONG; links++) {
        char *slash = strrchr(given, '/');
        const char *folder = ".";
        if (slash) {
            *slash = '\0';
            folder = *given ? given : "/";
        }
        if (!realpath(folder, at->folder))
            return false;
        dm_format(at->file, sizeof at->file, "%s/%s", at->folder, slash ? slash + 1 : given);
        const ssize_t length = readlink(at->file, target, sizeof target - 1);
        if (length < 0)
            return true;
        target[length] = '\0';
        dm_format(given, sizeof given, "%s/%s", *target == '/' ? "" : at->folder, target);
        errno = ELOOP;
    }
    return false;
}

bool dm_same_output(const char *a, const char *b)
{
    location first, second;
    if (dm_is_stream(a) || dm_is_stream(b))
        return is_standard_output(a) && is_standard_output(b);
    return locate(a, &first) && locate(b, &second) && strcmp(first.file, second.file) == 0;
}

/* A new file beside the target, with the target's permissions if it exists. It is locked while it
 * is open, which tells it from one that a killed run has left. */
static int open_beside(const location *at, char *name, size_t size)
{
    struct stat old;
    dm_format(name, size, "%s.%d.tmp", at->file, (int)gettid());
    unlink(name); /* only a killed run could have left it */
    const int file = open(name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (file >= 0 && stat(at->file, &old) == 0)
        fchmod(file, old.st_mode & 0777);
    if (file >= 0)
        flock(file, LOCK_EX | LOCK_NB);
    return file;
}

/* Whether `name` is one that open_beside gives a file beside `target`. */
static bool is_temporary_of(const char *name, const char *target)
{
    const size_t length = strlen(target);
    if (strncmp(name, target, length) != 0 || name[length] != '.')
        return false;
    const size_t digits = strspn(name + length + 1, "0123456789");
    return digits > 0 && strcmp(name + length + 1 + digits, ".tmp") == 0;
}

/* Removes the temporary files that killed runs have left beside this one. */
static void remove_leftovers(const location *at)
{
    DIR *folder = opendir(at->folder);
    if (!folder)
        return;
    for (const struct dirent *entry; (entry = readdir(folder));) {
        if (!is_temporary_of(entry->d_name, strrchr(at->file, '/') + 1))
            continue;
        const int file =
            openat(dirfd(folder), entry->d_name, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
        if (file < 0)
            continue;
        const bool is_in_use = flock(file, LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK;
        close(file);
        if (!is_in_use)
            unlinkat(dirfd(folder), entry->d_name, 0);
    }
    closedir(folder);
}

static bool can_write(const char *path)
{
    location at;
    struct stat status;
    char temporary[PATH_MAX + 32];
    if (is_standard_output(path))
        return true;
    const bool exists = stat(path, &status) == 0;
    if (exists && S_ISDIR(status.st_mode)) {
        errno = EISDIR;
        return false;
    }
    if (exists && access(path, W_OK) != 0)
        return false;
    if (dm_is_stream(path))
        return access(path, W_OK) == 0;
    const int file = locate(path, &at) ? open_beside(&at, temporary, sizeof temporary) : -1;
    if (file >= 0) {
        close(file);
        unlink(temporary);
    }
    return file >= 0;
}

dm_status dm_check_writable(const char *option, const char *path, dm_error *error)
{
    if (!*path)
        return DM_REFUSE(error, "%s: the file name is empty", option);
    if (!can_write(path))
        return DM_REFUSE(error, "%s: cannot write %.300s: %s", option, path, strerror(errno));
    return DM_OK;
}

/* What a file is to hold: some bytes, and then a text that ends them. */
typedef struct {
    const char *bytes;
    size_t size;
    const char *ending;
} contents;

static bool write_all(int file, const char *bytes, size_t size)
{
    for (size_t left = size; left;) {
        const ssize_t written = write(file, bytes, left);
        if (written < 0 && errno != EINTR)
            return false;
        bytes += written < 0 ? 0 : written;
        left -= written < 0 ? 0 : (size_t)written;
    }
    return true;
}

static bool write_and_close(int file, contents what, bool sync)
{
    if (file < 0)
        return false;
    const bool written = write_all(file, what.bytes, what.size) &&
                         write_all(file, what.ending, strlen(what.ending)) &&
                         (!sync || fsync(file) == 0);
    const int cause = errno;
    if (close(file) != 0 && written)
        return false;
    errno = cause;
    return written;
}

static bool replace(const char *path, contents what)
{
    location at;
    char temporary[PATH_MAX + 32];
    if (!locate(path, &at))
        return false;
    if (!write_and_close(open_beside(&at, temporary, sizeof temporary), what, true) ||
        rename(temporary, at.file) != 0) {
        const int cause = errno;
        unlink(temporary);
        errno = cause;
        return false;
    }
    const int folder = open(at.folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder >= 0) { /* makes the rename durable, where the file system can */
        fsync(folder);
        close(folder);
    }
    return true;
}

static dm_status write_contents(const char *path, contents what, dm_error *error)
{
    bool written;
    if (is_standard_output(path))
        written = write_and_close(dup(STDOUT_FILENO), what, false);
    else if (dm_is_stream(path))
        written = write_and_close(open(path, O_WRONLY | O_APPEND | O_CLOEXEC), what, false);
    else
        written = replace(path, what);
    if (!written)
        return DM_FAIL(error, DM_WRITE_FAILED, "cannot write %.300s: %s", path, strerror(errno));
    return DM_OK;
}

dm_status dm_write_file(const char *path, const char *text, dm_error *error)
{
    return write_contents(path, (contents){.bytes = text, .size = strlen(text), .ending = "\n"},
                          error);
}

dm_status dm_write_bytes(const char *path, const void *bytes, size_t size, dm_error *error)
{
    return write_contents(path, (contents){.bytes = bytes, .size = size, .ending = ""}, error);
}

dm_status dm_lock_output(dm_lock *lock, const char *path, dm_error *error)
{
    location at;
    for (bool located = locate(path, &at); located;) {
        struct stat ours, current;
        dm_format(lock->path, sizeof lock->path, "%s.lock", at.file);
        lock->descriptor = open(lock->path, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
        if (lock->descriptor < 0)
            break;
        /* A file system without locks, as on some clusters, must not stop the run. */
        if (flock(lock->descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
            close(lock->descriptor);
            return DM_REFUSE(error, "%.300s is locked: another run is writing it", path);
        }
        /* The last holder may have removed the file between our open and our lock. */
        lock->held = fstat(lock->descriptor, &ours) == 0 && stat(lock->path, &current) == 0 &&
                     ours.st_ino == current.st_ino;
        if (lock->held) {
            remove_leftovers(&at);
            return DM_OK;
        }
        close(lock->descriptor);
    }
    return DM_REFUSE(error, "cannot lock %.300s: %s", path, strerror(errno));
}

void dm_unlock_output(dm_lock *lock)
{
    if (!lock->held)
        return;
    unlink(lock->path);
    close(lock->descriptor);
    lock->held = false;
}
