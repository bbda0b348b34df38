#include "dsp/signals.h"
#include "formats/setup/profile.h"
#include "support/support.h"

static EpSetup *
load_text (const char *text, const EpStream *stream, GError **error)
{
  g_autoptr (TestFolder) folder = test_folder_new ();
  g_autofree char *path = g_build_filename (folder, "rig.csv", NULL);
  g_assert_true (g_file_set_contents (path, text, -1, NULL));
  return ep_profile_load (path, stream, error);
}

static void
assert_same (const EpSetup *one, const EpSetup *other)
{
  g_autoptr (JsonObject) first = ep_setup_to_json (one);
  g_autoptr (JsonObject) second = ep_setup_to_json (other);
  for (const char *const *key = (const char *[]){ "leads", "lanes", "rules", NULL }; *key != NULL;
       key++)
    g_assert_true (json_node_equal (json_object_get_member (first, *key),
                                    json_object_get_member (second, *key)));
  g_assert_true (one->terms->len == other->terms->len && one->arrays->len == other->arrays->len);
  for (guint i = 0; i < one->terms->len; i++)
    g_assert_cmpfloat_with_epsilon (g_array_index (one->terms, EpTerm, i).weight,
                                    g_array_index (other->terms, EpTerm, i).weight, 1e-12);
  for (guint i = 0; i < one->arrays->len; i++) {
    const EpArray *a = ep_setup_array (one, i);
    const EpArray *b = ep_setup_array (other, i);
    g_assert_cmpmem (a->leads->data, a->leads->len * sizeof (gint), b->leads->data,
                     b->leads->len * sizeof (gint));
    g_assert_true (a->name == b->name && a->layout->shape == b->layout->shape);
    g_assert_cmpfloat_with_epsilon (ep_layout_node (a->layout, 5)->x_mm,
                                    ep_layout_node (b->layout, 5)->x_mm, 1e-9);
  }
}

static void
test_round_trip (void)
{
  g_autoptr (TestFolder) folder = test_folder_new ();
  g_autofree char *path = g_build_filename (folder, "rig.csv", NULL);
  g_autoptr (GArray) profiles = ep_profiles_list ();
  for (guint i = 0; i < profiles->len; i++) {
    const EpProfileInfo *info = &g_array_index (profiles, EpProfileInfo, i);
    g_autoptr (EpStream) stream = ep_stream_new (info->n_channels, 1000, NULL);
    g_autoptr (EpStream) narrow = ep_stream_new (info->n_channels - 1, 1000, NULL);
    g_autoptr (GError) error = NULL;
    g_autoptr (EpSetup) setup = ep_profile_load (info->name, stream, &error);
    g_assert_no_error (error);
    ep_setup_lead (setup, 1)->name = ep_text ("=A1, \"odd\"");
    ep_setup_lead (setup, 2)->against = EP_AGAINST_CHANNEL;
    ep_setup_lead (setup, 2)->partner = 1;
    g_assert_true (ep_profile_save (setup, stream, path, TRUE, NULL));
    g_autoptr (EpSetup) again = ep_profile_load (path, stream, &error);
    g_assert_no_error (error);
    assert_same (setup, again);
    g_assert_null (ep_profile_load (info->name, narrow, &error));
    g_assert_error (error, EP_ERROR, EP_ERROR_MISMATCH);
  }
}

static gdouble
square (guint channel, gdouble time_s, gpointer data)
{
  return (channel + 1.0) * (channel + 1);
}

static void
test_derived_values (void)
{
  g_autoptr (EpRecording) recording = test_recording_new (11, 1000, 0.01, square, NULL);
  g_autoptr (EpSetup) setup
      = load_text ("Channel;Name;Gain;Reference\n1;RA\n2;LA\n3;LL\n4-9;C\n10;m;0,5\n11;o\n"
                   "[Derived]\nname;type;first;second;Radius "
                   "(cm)\n;12-lead\nP;pair;C2;C1\nT;tripolar;m;o;0,9\nB;ring-bipolar;m;o;0,9\n",
                   recording->stream, NULL);
  g_autoptr (EpSignals) signals = ep_signals_read (
      recording, setup, &(EpLeadChoice){ .unfiltered = TRUE }, (EpSpan){ 0, 10 }, 0, NULL);
  const struct {
    const char *name;
    gdouble value;
  } expected[] = {
    { "I", 3 },
    { "II", 8 },
    { "III", 5 },
    { "aVR", -5.5 },
    { "aVL", -1 },
    { "aVF", 6.5 },
    { "V6", 81 - 14 / 3.0 },
    { "P", 9 },
    { "T", -(16 * 200 - 121) / (3 * 0.81) },
    { "B", -121 / 0.81 },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (expected); i++)
    g_assert_cmpfloat_with_epsilon (
        ep_signals_lead (signals, (guint) ep_setup_find (setup, expected[i].name))[5],
        expected[i].value, 1e-3);
}

static void
test_moved_columns (void)
{
  g_autoptr (EpStream) stream = ep_stream_new (2, 1000, NULL);
  g_autoptr (EpSetup) plain
      = load_text ("channel,name,,\n1-2,E,,\n[derived],,,\nname,type,first,second\nP,pair,E1,E2\n",
                   stream, NULL);
  g_autoptr (EpSetup) moved = load_text (",,name,channel,Remarks\n,,E,1-2,ok\n,,,[derived],ok\n"
                                         "second,first,type,name,ok\nE2,E1,pair,P,ok\n",
                                         stream, NULL);
  g_assert_cmpuint (plain->terms->len, ==, 2);
  assert_same (plain, moved);
}

static void
test_errors (void)
{
  static const char *const rows[]
      = { "9,ecg,", "2,heart,", "2,ecg,nobody", "2,ecg,,5", "[others]" };
  g_autoptr (EpStream) stream = ep_stream_new (4, 1000, NULL);
  for (gsize i = 0; i < G_N_ELEMENTS (rows); i++) {
    g_autofree char *text
        = g_strconcat ("channel,kind,reference\n1,ecg,\n", rows[i], "\n3,ecg,\n", NULL);
    g_autoptr (GError) error = NULL;
    g_assert_null (load_text (text, stream, &error));
    g_assert_nonnull (strstr (error->message, "rig.csv, line 3"));
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/profile/built-in-ones-save-and-load-again", test_round_trip);
  g_test_add_func ("/profile/derived-leads-follow-their-formulas", test_derived_values);
  g_test_add_func ("/profile/an-error-names-its-line", test_errors);
  g_test_add_func ("/profile/columns-may-be-moved-and-added", test_moved_columns);
  return g_test_run ();
}
