/* Preloaded into libgpiod 1's tools, it stands in for the kernel's side of /dev/gpiochip4, a Pi 5's header.
 * In the folder $FAKE_CHIP, level-N exists while line N is high, edges-N is a FIFO of its events, requests-N a log.
 * If slow-N exists, the line reads low to whoever first gives it a pull-up. One process at a time can have a line. */
#define _GNU_SOURCE
#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/gpio.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))
static unsigned requested, rising;

static const char *file(const char *name, unsigned line) {
  static char path[4096];
  snprintf(path, sizeof path, "%s/%s-%u", getenv("FAKE_CHIP"), name, line);
  return path;
}

static const char *divert(const char *path) {
  if (!strcmp(path, "/dev/gpiochip4")) return "/dev/null";
  return strstr(path, "/gpiochip4/dev") ? file("device", 0) : path;
}

int open(const char *path, int flags, ...) { return openat(AT_FDCWD, divert(path), flags, 0600); }
int access(const char *path, int mode) { return faccessat(AT_FDCWD, divert(path), mode, 0); }
int lstat(const char *path, struct stat *result) { return fstatat(AT_FDCWD, divert(path), result, 0); }
int stat(const char *path, struct stat *result) { return fstatat(AT_FDCWD, divert(path), result, 0); }
char *realpath(const char *path, char *result) { return divert(path) == path ? REAL(realpath)(path, result) : strdup(path); }

int scandir(const char *folder, struct dirent ***list, int (*keep)(const struct dirent *),
            int (*compare)(const struct dirent **, const struct dirent **)) {
  if (strcmp(folder, "/dev")) return REAL(scandir)(folder, list, keep, compare);
  *list = malloc(sizeof **list);
  **list = calloc(1, sizeof ***list);
  strcpy((**list)->d_name, "gpiochip4");
  return 1;
}

static int claim(unsigned line, unsigned flags, unsigned value) {
  int log = open(file("requests", requested = line), O_WRONLY | O_APPEND | O_CREAT);
  if (flock(log, LOCK_EX | LOCK_NB)) return errno = EBUSY, -1;
  rising = flags & GPIOHANDLE_REQUEST_BIAS_PULL_UP && unlink(file("slow", line)) == 0;
  dprintf(log, "%s%s\n", flags & GPIOHANDLE_REQUEST_OUTPUT ? (value ? "high" : "low") : "input",
          flags & GPIOHANDLE_REQUEST_BIAS_PULL_UP ? " pull-up" : "");
  return 0;
}

int ioctl(int descriptor, unsigned long request, ...) {
  va_list arguments;
  va_start(arguments, request);
  void *data = va_arg(arguments, void *);
  va_end(arguments);
  if (request == GPIO_GET_CHIPINFO_IOCTL) {
    *(struct gpiochip_info *)data = (struct gpiochip_info){"gpiochip4", "pinctrl-rp1", 28};
  } else if (request == GPIO_GET_LINEINFO_IOCTL) {
    struct gpioline_info *info = data;
    snprintf(info->name, sizeof info->name, "GPIO%u", info->line_offset);
  } else if (request == GPIO_GET_LINEHANDLE_IOCTL) {
    struct gpiohandle_request *handle = data;
    if (claim(handle->lineoffsets[0], handle->flags, handle->default_values[0])) return -1;
    handle->fd = open("/dev/null", O_RDONLY);
  } else if (request == GPIO_GET_LINEEVENT_IOCTL) {
    struct gpioevent_request *events = data;
    events->fd = open(file("edges", events->lineoffset), O_RDWR);
    return events->fd < 0 ? -1 : claim(events->lineoffset, events->handleflags, 0);
  } else if (request == GPIOHANDLE_GET_LINE_VALUES_IOCTL) {
    ((struct gpiohandle_data *)data)->values[0] = !rising && access(file("level", requested), F_OK) == 0;
  } else {
    return ((int (*)(int, unsigned long, void *))dlsym(RTLD_NEXT, "ioctl"))(descriptor, request, data);
  }
  return 0;
}
