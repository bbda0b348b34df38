#include "store/edits-file.h"
#include "store/file.h"
#include "store/session/session.h"
#include "store/studies/studies.h"
#include "support/support.h"

#include <signal.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

static void
copy_fixture (const char *name, const char *to)
{
  g_autofree char *from = g_build_filename (g_getenv ("EPICARD_TESTS"), "fixtures", name, NULL);
  g_autofree char *bytes = NULL;
  gsize size = 0;
  g_assert_true (g_file_get_contents (from, &bytes, &size, NULL)
                 && g_file_set_contents (to, bytes, (gssize) size, NULL));
}

static char *
make_study (const char *studies)
{
  g_autoptr (EpStudy) made = ep_study_create (
      studies, &(EpPatient){ .name = "M\u00fcller, Zo\u00eb", .id = "A-17" }, NULL, NULL);
  char *study = g_strdup (made->folder);
  g_autofree char *session = ep_study_next_session_path (study);
  g_autofree char *edits = ep_edits_path (session);
  copy_fixture ("session-v1.h5", session);
  copy_fixture ("session-v1.h5.edits.json", edits);
  return study;
}

static guint
count_found (const char *studies, const char *query)
{
  g_autoptr (GPtrArray) found = ep_studies_list (studies, query);
  return found->len;
}

static void
test_search (void)
{
  g_autoptr (TestFolder) folder = test_folder_new ();
  g_autofree char *study = make_study (folder);
  g_autoptr (EpStudy) other = ep_study_create (folder, NULL, NULL, NULL);
  struct stat status;
  g_assert_true (stat (study, &status) == 0 && (status.st_mode & 077) == 0
                 && strstr (study + strlen (folder), "ller") == NULL);
  g_assert_cmpuint (count_found (folder, NULL), ==, 2);
  g_assert_cmpuint (count_found (folder, "zoe smith"), ==, 0);
  g_autoptr (GPtrArray) found = ep_studies_list (folder, "ZOE muller a-17");
  g_assert_cmpuint (found->len, ==, 1);
  const EpListedSession *session
      = &g_array_index (((EpListedStudy *) found->pdata[0])->sessions, EpListedSession, 0);
  g_assert_cmpfloat (session->length_s, ==, 1);
  g_assert_cmpstr (g_array_index (session->kept, EpKeptBeat, 0).name, ==, "Baseline");
  g_autoptr (EpRecording) recording = ep_session_open (session->path, NULL);
  g_autoptr (EpEdits) before = ep_study_as_edits (other, recording->stream);
  g_autoptr (EpEdits) after = ep_edits_copy (before);
  after->patient.name = ep_text ("Zoe Smith");
  ep_study_free (ep_study_save_change (other->folder, recording, before, after, NULL));
  g_assert_cmpuint (count_found (folder, "zoe smith"), ==, 1);
}

static gboolean
cancel_half_way (gdouble fraction, gpointer data)
{
  return fraction < 0.5;
}

static void
test_back_up (void)
{
  g_autoptr (TestFolder) folder = test_folder_new ();
  g_autoptr (TestFolder) drive = test_folder_new ();
  g_autofree char *study = make_study (folder);
  g_assert_null (ep_study_back_up (study, drive, &(EpProgress){ cancel_half_way, NULL }, NULL));
  g_auto (GStrv) left = ep_folder_list (drive, "", NULL);
  g_assert_null (left[0]);
  g_autofree char *backup = ep_study_back_up (study, drive, NULL, NULL);
  g_autofree char *restored = ep_study_restore (backup, folder, NULL, NULL);
  g_assert_cmpuint (count_found (folder, "A-17"), ==, 2);
  g_autofree char *session = g_build_filename (backup, "session-001.h5", NULL);
  g_autoptr (GError) error = NULL;
  g_assert_cmpint (truncate (session, 9000), ==, 0);
  g_assert_null (ep_study_restore (backup, folder, NULL, &error));
  g_assert_nonnull (strstr (error->message, "session-001.h5"));
  g_assert_cmpuint (count_found (folder, NULL), ==, 2);
}

static void
test_kill_while_saving (void)
{
  g_autoptr (TestFolder) folder = test_folder_new ();
  g_autofree char *path = g_build_filename (folder, "s.h5", NULL);
  g_autoptr (EpEdits) small = ep_edits_new ();
  g_autoptr (EpEdits) large = ep_edits_new ();
  g_array_set_size (small->marks, 1);
  g_array_set_size (large->marks, 200);
  for (guint i = 0; i < large->marks->len; i++)
    g_array_index (large->marks, EpMarkEdit, i).lead = (gint) i;
  copy_fixture ("session-v1.h5", path);
  g_autoptr (EpRecording) recording = ep_session_open (path, NULL);
  g_autoptr (EpEdits) none = ep_edits_new ();
  ep_edits_unref (ep_edits_save_change (recording, none, small, NULL));
  for (guint trial = 0; trial < 30; trial++) {
    const pid_t child = fork ();
    g_assert_cmpint (child, >=, 0);
    for (guint i = 0; child == 0 && i < G_MAXUINT; i++)
      ep_edits_save_change (recording, i % 2 == 0 ? small : large, i % 2 == 0 ? large : small,
                            NULL);
    g_usleep (700 * trial);
    kill (child, SIGKILL);
    waitpid (child, NULL, 0);
    g_autoptr (EpEdits) found = ep_edits_read (recording, recording->warnings, NULL);
    g_assert_cmpuint (recording->warnings->len, ==, 0);
    g_assert_true (found != NULL && (found->marks->len == 1 || found->marks->len == 200));
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/study/a-kill-leaves-the-old-edits-or-the-new", test_kill_while_saving);
  g_test_add_func ("/study/is-found-by-name-and-id", test_search);
  g_test_add_func ("/study/a-back-up-is-whole-and-checked", test_back_up);
  return g_test_run ();
}
