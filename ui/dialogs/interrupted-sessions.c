/* The offer, at the start, to repair the sessions that a crash left open. */
#include "store/session/recover.h"
#include "store/studies/studies.h"
#include "ui/dialogs/dialogs.h"
#include "ui/kit/task.h"
#include "ui/model/settings.h"

typedef struct {
  EpContext *context;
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
repair (gpointer data, const EpProgress *progress, GError **error)
{
  Search *search = data;
  g_auto (GStrv) paths = ep_studies_interrupted (search->folder);
  /* One that is past repair does not hold up the others. */
  for (guint i = 0; paths[i] != NULL; i++)
    search->n_sessions
        += ep_session_recover (paths[i], NULL, *error == NULL ? error : NULL) ? 1 : 0;
  return *error == NULL;
}

static void
on_repaired (gpointer data, const GError *error)
{
  const Search *search = data;
  if (search->n_sessions > 0)
    ep_document_say (search->context->document,
                     ngettext ("%u session recovered: it is under Studies",
                               "%u sessions recovered: they are under Studies", search->n_sessions),
                     search->n_sessions);
}

static void
run (EpContext *context, const EpTask *task)
{
  g_autofree char *folder = ep_settings_studies_folder (context->document->settings);
  ep_task_run (context->window, task, &(Search){ context, ep_intern (folder) }, sizeof (Search));
}

static void
on_agreed (gpointer context)
{
  run (context, &(EpTask){ N_ ("Recovery"), repair, on_repaired });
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
  ep_ask (search->context->window, _ ("Recover interrupted sessions?"), text, _ ("_Later"),
          _ ("_Recover"), on_agreed, search->context);
}

void
ep_offer_session_repair (EpContext *context)
{
  run (context, &(EpTask){ NULL, find, on_found });
}
