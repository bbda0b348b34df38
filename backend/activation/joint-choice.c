#include "activation/joint-choice.h"

#include "dsp/order.h"

/* The costs are those of docs/methods.md; stiffer ones let a patch of late leads drag the origin.
 * The other numbers were found by trial on the recordings of docs/accuracy.md. */
static const struct {
  gfloat most_weight, pair_cost, usual_links, full_cost_ms, free_ms_per_mm, belt_ms_per_mm, settled,
      steep, worth_moving, brief_share, cheap;
  gdouble moved_ms, lone_ms, ahead_ms, brief_ms, moved_confidence, outlier_confidence;
  guint n_rounds, near_hops;
} params = {
  .most_weight = 2,       /* a lead counts for at most this many of the array's usual steepness */
  .pair_cost = 0.3F,      /* the most that two neighbours pay, so that a line of block stands */
  .usual_links = 6,       /* as on a mesh; with more neighbours, each counts for less */
  .full_cost_ms = 40,     /* they pay all of it at this much delay */
  .free_ms_per_mm = 2,    /* beyond what conduction at 0.5 m/s takes, */
  .belt_ms_per_mm = 3.3F, /* or round a belt, where a pathway makes a sharp minimum */
  .near_hops = 2,         /* only leads this near to a pair that pays can gain by moving, */
  .cheap = 0.7F,          /* and beyond them those whose second candidate costs less than this */
  .n_rounds = 30,         /* of belief propagation, */
  .settled = 1e-3F,       /* or until no message changes by this */
  .moved_ms = 5,          /* a mark this far from the lead's best deflection is doubtful */
  .lone_ms = 10,          /* neighbours always support a mark within this */
  .ahead_ms = 3,          /* a mark that leads its neighbours by this, */
  .steep = 1.2F,          /* and is this many times as steep, is suspect */
  .brief_ms = 8,          /* if this long to either side of it the potential has fallen */
  .brief_share = 0.3F,    /* by under this share of its swing: under a focus it stays down */
  .worth_moving = 0.15F,  /* share of the neighbours' steepness that another deflection needs */
  .moved_confidence = 0.3,
  .outlier_confidence = 0.1,
};

typedef struct {
  guint n;      /* 0 for an electrode with no mark */
  guint n_open; /* how many of them take part in the choice: all, or the best alone */
  guint chosen;
  gfloat times_ms[EP_MAX_CANDIDATES];
  gfloat beliefs[EP_MAX_CANDIDATES]; /* each candidate's own cost, plus the messages to it */
} Node;

typedef struct {
  Node *ends[2];
  gfloat costs[EP_MAX_CANDIDATES][EP_MAX_CANDIDATES];
  gfloat messages[2][EP_MAX_CANDIDATES]; /* to each end */
} Link;

static gfloat
usual_score (const EpMarking *marking, const EpElectrodes *array)
{
  g_autofree gfloat *scores = g_new (gfloat, array->n + 1);
  guint n = 0;
  for (guint i = 0; i < array->n; i++)
    if (marking->beat->marks[array->leads[i]].status == EP_STATUS_OK)
      scores[n++] = marking->candidates[array->leads[i]].of[0].score;
  return fmaxf (ep_median (scores, n), G_MINFLOAT);
}

static Node *
new_nodes (const EpMarking *marking, const EpElectrodes *array)
{
  const EpBeat *beat = marking->beat;
  const gfloat usual = usual_score (marking, array);
  Node *nodes = g_new0 (Node, array->n + 1);
  for (guint i = 0; i < array->n; i++) {
    const EpMark *mark = &beat->marks[array->leads[i]];
    const EpCandidates *own = &marking->candidates[array->leads[i]];
    if (mark->status == EP_STATUS_MANUAL)
      nodes[i] = (Node){ .n = 1, .times_ms = { (gfloat) mark->lat_ms } };
    for (guint k = 0; mark->status == EP_STATUS_OK && k < own->n; k++) {
      const gdouble sample
          = ep_signals_sample (beat->signals, array->leads[i], own->of[k].position);
      nodes[i].times_ms[k] = (gfloat) ((sample - beat->time.sample) / marking->marker->per_ms);
      nodes[i].beliefs[k] = (own->of[0].score - own->of[k].score)
                            / MAX (usual, own->of[0].score / params.most_weight);
      nodes[i].n++;
    }
  }
  return nodes;
}

/* What two neighbours pay for their marks, as a share of the most. */
static gfloat
pair_share (const EpMarking *marking, const EpElectrodes *array, const EpPair *pair,
            gfloat delay_ms)
{
  const gfloat slowness
      = array->shape == EP_SHAPE_RING ? params.belt_ms_per_mm : params.free_ms_per_mm;
  const gfloat excess_ms
      = (gfloat) fabs (ep_wrap (delay_ms, marking->beat->period_ms)) - slowness * pair->distance_mm;
  const gfloat share = excess_ms / (params.full_cost_ms * (gfloat) marking->marker->time_scale);
  return CLAMP (share, 0, 1);
}

/* Most of a clean beat needs no choice. It spreads from the pairs whose best deflections clash. */
static void
open_choices (const EpMarking *marking, const EpElectrodes *array, Node *nodes)
{
  g_autofree guint *queue = g_new (guint, array->n + 1);
  g_autofree guint *hops = g_new0 (guint, array->n + 1); /* from 1; 0 until it is reached */
  guint n = 0;
  for (guint i = 0; i < 2 * array->pairs->len; i++) {
    const EpPair *pair = &g_array_index (array->pairs, EpPair, i / 2);
    const guint end = i % 2 == 0 ? pair->first : pair->second;
    const Node *first = &nodes[pair->first];
    const Node *second = &nodes[pair->second];
    if (hops[end] == 0 && first->n > 0 && second->n > 0
        && pair_share (marking, array, pair, first->times_ms[0] - second->times_ms[0]) > 0) {
      hops[end] = 1;
      queue[n++] = end;
    }
  }
  for (guint i = 0; i < array->n; i++)
    nodes[i].n_open = MIN (nodes[i].n, 1);
  for (guint i = 0; i < n; i++) {
    const EpNeighbours *own = &array->neighbours[queue[i]];
    nodes[queue[i]].n_open = nodes[queue[i]].n;
    for (guint k = 0; k < own->n; k++) {
      const guint other = own->points[k];
      if (hops[other] == 0 && nodes[other].n > 1
          && (hops[queue[i]] <= params.near_hops || nodes[other].beliefs[1] < params.cheap)) {
        hops[other] = hops[queue[i]] + 1;
        queue[n++] = other;
      }
    }
  }
}

/* Only the pairs in which one end has a choice to make. */
static GArray *
new_links (const EpMarking *marking, const EpElectrodes *array, Node *nodes)
{
  GArray *links = g_array_new (FALSE, FALSE, sizeof (Link));
  const gfloat most
      = params.pair_cost
        * MIN (params.usual_links * (gfloat) array->n / (gfloat) (2 * array->pairs->len + 1), 1);
  for (guint p = 0; p < array->pairs->len; p++) {
    const EpPair *pair = &g_array_index (array->pairs, EpPair, p);
    Node *first = &nodes[pair->first];
    Node *second = &nodes[pair->second];
    if (first->n_open * second->n_open < 2)
      continue;
    Link link = { { first, second } };
    for (guint a = 0; a < first->n_open; a++)
      for (guint b = 0; b < second->n_open; b++)
        link.costs[a][b]
            = most * pair_share (marking, array, pair, first->times_ms[a] - second->times_ms[b]);
    g_array_append_val (links, link);
  }
  return links;
}

/* One min-sum message to the end @to of @link, damped by a half. Returns its largest change. */
static gfloat
send (Link *link, guint to)
{
  const Node *sender = link->ends[1 - to];
  Node *receiver = link->ends[to];
  gfloat fresh[EP_MAX_CANDIDATES];
  gfloat least = G_MAXFLOAT;
  for (guint r = 0; r < receiver->n_open; r++) {
    fresh[r] = G_MAXFLOAT;
    for (guint s = 0; s < sender->n_open; s++) {
      const gfloat cost = sender->beliefs[s] - link->messages[1 - to][s]
                          + (to == 0 ? link->costs[r][s] : link->costs[s][r]);
      fresh[r] = MIN (fresh[r], cost);
    }
    least = MIN (least, fresh[r]);
  }
  gfloat largest = 0;
  for (guint r = 0; r < receiver->n_open; r++) {
    const gfloat change = (fresh[r] - least - link->messages[to][r]) / 2;
    link->messages[to][r] += change;
    receiver->beliefs[r] += change;
    largest = MAX (largest, fabsf (change));
  }
  return largest;
}

static void
propagate (GArray *links)
{
  gfloat largest = 1;
  for (guint round = 0; round < params.n_rounds && largest > params.settled; round++) {
    largest = 0;
    for (guint i = 0; i < 2 * links->len; i++) {
      const gfloat change = send (&g_array_index (links, Link, i / 2), i % 2);
      largest = MAX (largest, change);
    }
  }
}

/* What the neighbours of an electrode make of one of its candidates. */
typedef struct {
  guint n_known;
  guint n_supporting;
  guint n_later;
  gdouble ahead_ms;   /* of their median */
  gfloat usual_score; /* their median, where the candidate is alone or ahead */
} Opinion;

static Opinion
consult (const EpMarking *marking, const EpElectrodes *array, const Node *nodes, guint index,
         guint candidate)
{
  const EpNeighbours *own = &array->neighbours[index];
  gfloat delays_ms[EP_MAX_NEIGHBOURS], scores[EP_MAX_NEIGHBOURS];
  Opinion opinion = { 0 };
  for (guint k = 0; k < own->n; k++) {
    const Node *other = &nodes[own->points[k]];
    if (other->n == 0)
      continue;
    const gdouble delay_ms
        = ep_wrap (other->times_ms[other->chosen] - nodes[index].times_ms[candidate],
                   marking->beat->period_ms);
    opinion.n_supporting
        += fabs (delay_ms) <= params.lone_ms || !ep_is_block (delay_ms, own->distances_mm[k]);
    opinion.n_later += delay_ms > 0;
    scores[opinion.n_known] = marking->candidates[array->leads[own->points[k]]].of[0].score;
    delays_ms[opinion.n_known++] = (gfloat) delay_ms;
  }
  opinion.ahead_ms = ep_median (delays_ms, opinion.n_known);
  if (opinion.n_supporting == 0 || opinion.ahead_ms > params.ahead_ms)
    opinion.usual_score = ep_median (scores, opinion.n_known);
  return opinion;
}

/* Whether the potential is back where it was soon after the deflection at @position. */
static gboolean
is_brief (const EpMarking *marking, guint lead, gdouble position)
{
  const EpSignals *signals = marking->beat->signals;
  const gint64 reach = llround (params.brief_ms * signals->rate_hz / 1000) + 1;
  const EpSpan round = { llround (position) - reach, llround (position) + reach };
  if (ep_span_length (ep_span_intersect (round, ep_marking_whole_part (marking, lead))) < 2 * reach)
    return FALSE;
  const gfloat *values = ep_signals_lead (signals, lead) + round.start;
  const EpRange range = ep_range (values, 2 * (gsize) reach);
  const gfloat later = ep_range (values + 2 * reach - reach / 2, (gsize) reach / 2).high;
  return values[0] - later < params.brief_share * (range.high - range.low);
}

/* An artefact on one lead can be so steep that no cost moves its mark, and would be taken for the
 * origin. Such a mark gives way to another deflection. Returns FALSE where it stands alone. */
static gboolean
check_alone (const EpMarking *marking, const EpElectrodes *array, Node *nodes, guint index)
{
  const guint lead = array->leads[index];
  const EpCandidate *own = marking->candidates[lead].of;
  Node *node = &nodes[index];
  const Opinion now = consult (marking, array, nodes, index, node->chosen);
  const gboolean alone = now.n_known >= 2 && now.n_supporting == 0;
  const gboolean suspect = now.n_known >= 3 && marking->marker->kinds[lead] == EP_KIND_UNIPOLAR
                           && now.ahead_ms > params.ahead_ms
                           && own[node->chosen].score > params.steep * now.usual_score
                           && is_brief (marking, lead, own[node->chosen].position);
  /* Neighbours cannot speak for a lesser deflection that comes before them all. */
  if (node->chosen > 0 && now.n_later == now.n_known
      && node->times_ms[0] > node->times_ms[node->chosen]
      && consult (marking, array, nodes, index, 0).n_supporting > 0) {
    node->chosen = 0;
    return TRUE;
  }
  for (guint k = 0; (alone || suspect) && k < node->n; k++) {
    const Opinion then = consult (marking, array, nodes, index, k);
    if (own[k].score >= params.worth_moving * now.usual_score && then.n_supporting > 0
        && fabs (then.ahead_ms) < fabs (now.ahead_ms) / 2) {
      node->chosen = k;
      return TRUE;
    }
  }
  return !alone
         && !(suspect && now.n_later == now.n_known
              && own[node->chosen].score > params.most_weight * now.usual_score);
}

static void
adopt (EpMarking *marking, guint lead, const Node *node, gboolean supported)
{
  EpMark *mark = &marking->beat->marks[lead];
  const gdouble best_sample = mark->sample;
  if (node->chosen > 0)
    ep_marking_take (marking, lead, node->chosen);
  if (fabs (mark->sample - best_sample) > params.moved_ms * marking->marker->per_ms) {
    mark->second_sample = best_sample;
    ep_mark_doubt (mark, params.moved_confidence, _ ("moved to agree with its neighbours"));
  }
  if (!supported) {
    mark->status = EP_STATUS_OUTLIER;
    ep_mark_doubt (mark, params.outlier_confidence, _ ("its neighbours disagree"));
  }
}

void
ep_marking_choose (EpMarking *self, const EpElectrodes *array)
{
  g_autofree Node *nodes = new_nodes (self, array);
  open_choices (self, array, nodes);
  g_autoptr (GArray) links = new_links (self, array, nodes);
  propagate (links);
  for (Node *node = nodes; node < nodes + array->n; node++)
    for (guint k = 1; k < node->n_open; k++)
      node->chosen = node->beliefs[k] < node->beliefs[node->chosen] ? k : node->chosen;
  /* The second look finds the marks that had followed an artefact. */
  for (guint i = 0; i < array->n; i++)
    if (nodes[i].n > 1)
      check_alone (self, array, nodes, i);
  for (guint i = 0; i < array->n; i++)
    if (self->beat->marks[array->leads[i]].status == EP_STATUS_OK)
      adopt (self, array->leads[i], &nodes[i], check_alone (self, array, nodes, i));
}
