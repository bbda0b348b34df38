#include "sources/remote/local.h"

#include "sources/common/source.h"

#include <fcntl.h>
#include <gio/gio.h>
#include <unistd.h>

static char *
notices_folder (void)
{
  return g_build_filename (g_get_user_runtime_dir (), "epicard-servers", NULL);
}

static void
leave_session (gpointer data)
{
  setsid ();
}

char *
ep_local_server_start (const char *program, const char *source, const char *studies_folder,
                       GError **error)
{
  g_autoptr (GSubprocessLauncher) launcher = g_subprocess_launcher_new (
      G_SUBPROCESS_FLAGS_STDOUT_PIPE | G_SUBPROCESS_FLAGS_STDERR_MERGE);
  g_subprocess_launcher_set_child_setup (launcher, leave_session, NULL, NULL);
  g_autoptr (GSubprocess) server = g_subprocess_launcher_spawn (
      launcher, error, program, "serve", "--source", source, "--listen", "127.0.0.1:0", "--studies",
      studies_folder, "--record", "--announce", NULL);
  if (server == NULL)
    return NULL;
  g_autoptr (GDataInputStream) output
      = g_data_input_stream_new (g_subprocess_get_stdout_pipe (server));
  g_autoptr (GString) said = g_string_new (NULL);
  for (char *line; (line = g_data_input_stream_read_line (output, NULL, NULL, NULL)) != NULL;
       g_free (line)) {
    if (g_str_has_prefix (line, "remote:"))
      return line;
    g_string_append_printf (said, "\n%s", line);
  }
  ep_fail (error, EP_ERROR_DEVICE, "the server did not start.%s", ep_text (said->str));
  return NULL;
}

EpFile *
ep_local_server_announce (const char *address)
{
  g_autofree char *folder = notices_folder ();
  g_autofree char *path = g_build_filename (folder, address, NULL);
  g_mkdir_with_parents (folder, 0700);
  const int fd = open (path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
  EpFile *notice = fd >= 0 ? ep_file_adopt (fd, path) : NULL;
  /* The lock, unlike the file, goes with a server that is killed. */
  if (notice != NULL)
    ep_file_lock (notice, TRUE);
  return notice;
}

void
ep_local_servers_offer (GArray *offers)
{
  g_autofree char *folder = notices_folder ();
  g_auto (GStrv) paths = ep_folder_list (folder, "", NULL);
  for (gsize i = 0; paths != NULL && paths[i] != NULL; i++) {
    g_autoptr (EpFile) notice = ep_file_open (paths[i], O_RDONLY, NULL);
    if (notice == NULL || !ep_file_is_locked (notice))
      continue;
    g_autofree char *address = g_path_get_basename (paths[i]);
    const EpOffer offer = { ep_text_printf ("remote:%s,control=yes", address),
                            ep_text (_ ("The server running on this machine")), ep_text (address),
                            .present = TRUE };
    g_array_append_val (offers, offer);
  }
}
