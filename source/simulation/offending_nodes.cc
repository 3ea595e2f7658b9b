#include "simulation/offending_nodes.h"

#include <algorithm>
#include <set>

#include "algebra/ranks.h"
#include "output/files/vtu.h"
#include "storage/drafts.h"
#include "text/text.h"

namespace ifrk {

void write_offending_nodes(const Problem& problem, const std::string& directory,
                           Listener& listener) {
  const Domain& domain = *problem.domain;
  std::set<Index> offenders;
  for (const OperatorGroup& group : problem.system.operator_groups())
    offenders.insert(group.op->offending_nodes().begin(), group.op->offending_nodes().end());
  std::vector<double> marks(domain.owned.size());
  for (const Index node : offenders) {
    marks[std::lower_bound(domain.owned.begin(), domain.owned.end(), node) - domain.owned.begin()] =
        1;
  }

  OutputFolder folder(directory, domain.communicator);
  on_first_rank(domain.communicator, [&] { folder.claim(); });
  Drafts drafts(folder, domain.communicator);
  const std::string name = write_vtu(domain, "offending", marks, "offending-nodes", drafts);
  drafts.publish({});
  listener.warn_of_each(folder.take_warnings());
  const double count = domain.communicator.sum(static_cast<double>(offenders.size()));
  listener.say(concat("Offending nodes: ", static_cast<std::size_t>(count), ", marked in ",
                      folder.path(name).string()));
}

}  // namespace ifrk
