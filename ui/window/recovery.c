/* The offer, at the start, to mend the sessions that a crash left open. */
#include "store/session/recover.h"
#include "store/studies/studies.h"
#include "ui/kit/dialog.h"
#include "ui/kit/task.h"
#include "ui/model/settings.h"
#include "ui/window/window.h"

typedef struct {
  EpStage *stage;
  EpText folder;
  guint n_sessions;
} Search;

static gboolean
find (gpointer data, const EpProgress *progress, GError **error)
{
  Search *search = data;
  g_auto (GStrv) paths = ep_studies_interrupted (search->folder);
  search->n_sessions = g_strv_length (paths);
  return TRUE;
}

static gboolean
mend (gpointer data, const EpProgress *progress, GError **error)
{
  Search *search = data;
  g_auto (GStrv) paths = ep_studies_interrupted (search->folder);
  /* One that is past mending does not hold up the others. */
  for (guint i = 0; paths[i] != NULL; i++)
    search->n_sessions
        += ep_session_recover (paths[i], NULL, *error == NULL ? error : NULL) ? 1 : 0;
  return *error == NULL;
}

static void
on_mended (gpointer data, const GError *error)
{
  const Search *search = data;
  if (search->n_sessions > 0)
    ep_document_say (search->stage->document,
                     ngettext ("%u session recovered: it is under Studies",
                               "%u sessions recovered: they are under Studies", search->n_sessions),
                     search->n_sessions);
}

static void
run (EpStage *stage, const EpTask *task)
{
  g_autofree char *folder = ep_settings_studies_folder (stage->document->settings);
  ep_task_run (stage->window, task, &(Search){ stage, ep_intern (folder) }, sizeof (Search));
}

static void
on_agreed (gpointer stage)
{
  run (stage, &(EpTask){ N_ ("Recovery"), mend, on_mended });
}

static void
on_found (gpointer data, const GError *error)
{
  const Search *search = data;
  if (search->n_sessions == 0)
    return;
  g_autofree char *body = g_strdup_printf (
      ngettext ("%u session was not closed.", "%u sessions were not closed.", search->n_sessions),
      search->n_sessions);
  g_autofree char *text
      = g_strconcat (body, " ",
                     _ ("Epicard opens such a session as it is. Recovery makes it an ordinary HDF5 "
                        "file, which other programs can read too."),
                     NULL);
  ep_ask (search->stage->window, _ ("Recover interrupted sessions?"), text, _ ("Later"),
          _ ("Recover"), on_agreed, search->stage);
}

void
ep_offer_recovery (EpStage *stage)
{
  run (stage, &(EpTask){ NULL, find, on_found });
}
