#include "formats/common/safe-text.h"

/* An ID or a year is larger than this, and a date has more numbers. */
#define LARGEST_NUMBER 999
#define MOST_NUMBERS 2

/* Each in lower case, between spaces. A single letter is safe too. */
static const char words[] =
    /* The surface ECG. */
    " ecg ekg ii iii avr avl avf ra la ll rl mlii mliii ml mcl vx vy vz lead leads limb chest wct"
    /* Catheters and their sites. */
    " hra lra his hbe hb hisd hisp hism cs csd csp rv rva rvad rvap rvot lv lvot rb lb abl abld "
    "ablp"
    " map rov probe halo lasso spiral svc ivc pv lspv lipv rspv ripv laa raa ds px dist distal prox"
    " proximal mid uni bi bip aref vref unipolar bipolar ref reference stim stimulus pace pacing "
    "catheter"
    " catheters intracardiac egm eg ep study atrium ventricle left right apex base"
    /* Arrays. */
    " array belt plaque sock torso tank needle needles grid ring rings patch strap epi endo "
    "laplacian"
    " tripolar nearfield electrode electrodes middle outer centre"
    /* Front ends. */
    " ch chan channel channels aux ex exg adc ai di din dig digital analog status trigger port vdd"
    " ramp group page other pressure bp abp art ao lvp pap cvp resp pleth"
    /* Units. */
    " mv uv nv \u00b5v \u03bcv mmhg kpa mm cm ms hz bit boolean count counts ";

static gboolean
is_known_word (const char *word)
{
  g_autofree char *lower = g_utf8_strdown (word, -1);
  g_autofree char *spaced = g_strconcat (" ", lower, " ", NULL);
  return strlen (word) == 1 || strstr (words, spaced) != NULL;
}

gboolean
ep_name_is_safe (const char *name, guint n_leads)
{
  guint n_numbers = 0;
  guint n_letters = 0; /* that stand alone: several could be initials, or spell a name */
  for (const char *at = name; *at != '\0';) {
    const char *start = at;
    if (g_ascii_isdigit (*at)) {
      at += strspn (at, "0123456789");
      if (++n_numbers > MOST_NUMBERS || at - start > 5
          || g_ascii_strtoull (start, NULL, 10) > MAX (n_leads, LARGEST_NUMBER))
        return FALSE;
    } else if (strchr (" -_,./+#()%^", *at) != NULL) {
      at++;
    } else {
      do
        at = g_utf8_next_char (at);
      while (g_unichar_isalpha (g_utf8_get_char (at)));
      g_autofree char *word = g_strndup (start, (gsize) (at - start));
      n_letters += at - start == 1;
      if (!is_known_word (word) || n_letters > MAX (n_numbers, 1) + 1)
        return FALSE;
    }
  }
  return TRUE;
}

static gboolean
matches (const char *pattern, const char *text)
{
  g_autofree char *whole = g_strdup_printf ("^(%s)\\z", pattern);
  return g_regex_match_simple (whole, text, 0, 0);
}

gboolean
ep_origin_is_safe (const char *origin)
{
  return matches (
      "[EB]DF\\+?|CSV|WFDB|MAT file|CardioLab|LabSystem Pro|Intan RHD|Multiplexed front end"
      "|BioSemi ActiveTwo( Mk\\d, mode \\d)?|DATAQ DI-\\d{3,4}"
      "|Simulator \\((plaque|wpw|ep|torso|rings|nearfield|grid|ramp)\\)",
      origin);
}

gboolean
ep_event_kind_is_safe (const char *kind)
{
  static const char *const kinds[] = { EP_EVENT_BOOKMARK, EP_EVENT_NOTE,       EP_EVENT_DRUG,
                                       EP_EVENT_GAP,      EP_EVENT_SETTING,    EP_EVENT_TRIGGER,
                                       EP_EVENT_WARNING,  EP_EVENT_SATURATION, EP_EVENT_ANNOTATION,
                                       EP_EVENT_PACING,   EP_EVENT_RHYTHM,     EP_EVENT_MEASUREMENT,
                                       EP_EVENT_WINDOWS,  EP_EVENT_FRONT_END,  NULL };
  return g_strv_contains (kinds, kind);
}

#define NUMBER "-?[0-9.]{1,14}"

gboolean
ep_event_text_is_safe (const EpEvent *event)
{
  static const struct {
    const char *kind;
    const char *pattern;
  } sentences[] = {
    { EP_EVENT_ANNOTATION,
      "[!-~]( \\((AB|AFIB|AFL|B|BII|IVR|N|NOD|P|PREX|SBR|SVTA|T|VF|VFL|VT|ASYS))?" },
    { EP_EVENT_GAP, "No data for " NUMBER " s|The disk fell behind: " NUMBER " s lost" },
    { EP_EVENT_TRIGGER, "(Trigger )?\\d{1,5}" },
    { EP_EVENT_SATURATION, "The signals are back|The inputs are saturated, as by a shock or open "
                           "relays: marks are withheld" },
    { EP_EVENT_SETTING, "Gains? set to " NUMBER "( to " NUMBER
                        ")?; channels changed: \\d+|(Low|High)-pass \\(Hz\\): " NUMBER
                        "|Continuous, from beat \\d+ and " NUMBER " s of the recording" },
    { EP_EVENT_WINDOWS,
      "Triggered windows only, from beat \\d+ and " NUMBER " s of the recording" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (sentences); i++)
    if (g_str_equal (event->kind, sentences[i].kind))
      return matches (sentences[i].pattern, event->text);
  return FALSE;
}
