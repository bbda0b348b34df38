#include "core/fields.h"

static void
test_a_bad_outline_is_refused_by_its_cause (void)
{
  static const char *const cases[][2] = {
    { "{\"a\": 1}\n\n{\"a\": 2}", "line 3: more follows" },
    { "var a = {}", "does not start" },
    { "{'\"': 1}", "single quote" },
    { "{\"a\":\n/*\"*/ 1}", "line 2: a comment" },
    { "{\"\\ud800\"\": 1}", "escape" },
    { "{\"\\udc00\\udc00\": 1}", "escape" },
    { "{\"\\u12\": 1}", "escape" },
    { "{\"\\", "escape" },
  };
  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (GError) error = NULL;
    g_assert_null (ep_json_parse (cases[i][0], &error));
    g_assert_nonnull (strstr (error->message, cases[i][1]));
  }
}

static void
test_a_marked_file_with_escapes_is_read (void)
{
  g_autoptr (JsonObject) object
      = ep_json_parse ("\xEF\xBB\xBF{\"a\": \"\\u00e9\\ud83d\\ude00\", \"b\": -1.5E+2}\r\n", NULL);
  g_assert_cmpstr (json_object_get_string_member (object, "a"), ==, "\u00e9\U0001F600");
  g_assert_cmpfloat (json_object_get_double_member (object, "b"), ==, -150);
}

static void
test_any_text_comes_back (void)
{
  static const char *const pieces[]
      = { "\"", "'", "\\", "\\u", "d800", "/*", "[", "}", "\n", "\x01", "\u00e9", "\U0001F600" };
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  for (guint trial = 0; trial < 2000; trial++) {
    g_autoptr (GString) words = g_string_new (NULL);
    for (guint i = 0; i < trial % 12; i++)
      g_string_append (words, pieces[g_rand_int (random) % G_N_ELEMENTS (pieces)]);
    g_autoptr (JsonObject) written = json_object_new ();
    json_object_set_string_member (written, "a", words->str);
    g_autofree char *text = ep_json_print (written, trial % 5 == 0);
    g_autoptr (JsonObject) read = ep_json_parse (text, NULL);
    g_assert_cmpstr (json_object_get_string_member (read, "a"), ==, words->str);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/json/a-bad-outline-is-refused-by-its-cause",
                   test_a_bad_outline_is_refused_by_its_cause);
  g_test_add_func ("/json/a-marked-file-with-escapes-is-read",
                   test_a_marked_file_with_escapes_is_read);
  g_test_add_func ("/json/any-text-comes-back", test_any_text_comes_back);
  return g_test_run ();
}
