// The broadcast workload on ns-3's lr-wpan. Prints: frames sent, receptions that were due at next
// neighbours, receptions that came, and CPU seconds of the run without its set-up.

#include <ns3/core-module.h>
#include <ns3/lr-wpan-module.h>
#include <ns3/mobility-module.h>
#include <ns3/propagation-module.h>
#include <ns3/single-model-spectrum-channel.h>

#include <cstdio>
#include <cstdlib>
#include <ctime>

using namespace ns3;

namespace {

constexpr uint32_t kPayloadBytes = 29;
constexpr double kSpacingM = 40;
constexpr double kNegligibleLossDb = 125;  // spares ns-3 the events of far nodes

struct Counts {
  uint64_t sent = 0, due = 0, received = 0;
};

Mac16Address AddressOf(int node) {
  const uint8_t bytes[2] = {uint8_t(node >> 8), uint8_t(node)};
  Mac16Address address;
  address.CopyFrom(bytes);
  return address;
}

void Broadcast(Ptr<LrWpanMac> mac, Ptr<ExponentialRandomVariable> gap) {
  McpsDataRequestParams request;
  request.m_srcAddrMode = request.m_dstAddrMode = SHORT_ADDR;
  request.m_dstPanId = mac->GetPanId();
  request.m_dstAddr = Mac16Address("ff:ff");
  request.m_txOptions = TX_OPTION_NONE;
  mac->McpsDataRequest(request, Create<Packet>(kPayloadBytes));
  Simulator::Schedule(Seconds(gap->GetValue()), &Broadcast, mac, gap);
}

void CountSent(Counts* counts, int neighbours, Ptr<const Packet>) {
  counts->sent++;
  counts->due += neighbours;
}

void CountReceived(Counts* counts, int node, McpsDataIndicationParams frame, Ptr<Packet>) {
  uint8_t bytes[2];
  frame.m_srcAddr.CopyTo(bytes);
  if (std::abs((bytes[0] << 8 | bytes[1]) - node) == 1) counts->received++;
}

Ptr<SpectrumChannel> MakeChannel(bool path_loss) {
  auto channel = CreateObject<SingleModelSpectrumChannel>();
  if (path_loss) {
    channel->AddPropagationLossModel(CreateObject<LogDistancePropagationLossModel>());
  } else {
    channel->AddPropagationLossModel(CreateObjectWithAttributes<RangePropagationLossModel>(
        "MaxRange", DoubleValue(1.5 * kSpacingM)));
  }
  channel->SetPropagationDelayModel(CreateObject<ConstantSpeedPropagationDelayModel>());
  channel->SetAttribute("MaxLossDb", DoubleValue(kNegligibleLossDb));
  return channel;
}

}  // namespace

int main(int argc, char** argv) {
  int nodes = 25;
  double rate = 20, seconds = 10;
  bool path_loss = false;
  CommandLine arguments;
  arguments.AddValue("nodes", "Nodes on the line", nodes);
  arguments.AddValue("rate", "Frames a second from each", rate);
  arguments.AddValue("seconds", "Simulated time", seconds);
  arguments.AddValue("pathLoss", "Log-distance loss in place of equal powers", path_loss);
  arguments.Parse(argc, argv);

  Counts counts;
  auto channel = MakeChannel(path_loss);
  for (int node = 0; node < nodes; node++) {
    auto device = CreateObject<LrWpanNetDevice>();
    device->SetAddress(AddressOf(node));
    device->SetChannel(channel);
    CreateObject<Node>()->AddDevice(device);
    auto place = CreateObject<ConstantPositionMobilityModel>();
    place->SetPosition(Vector(node * kSpacingM, 0, 0));
    device->GetPhy()->SetMobility(place);
    const int neighbours = (node > 0) + (node < nodes - 1);
    device->GetPhy()->TraceConnectWithoutContext(
        "PhyTxBegin", MakeBoundCallback(&CountSent, &counts, neighbours));
    device->GetMac()->SetMcpsDataIndicationCallback(
        MakeBoundCallback(&CountReceived, &counts, node));
    auto gap = CreateObjectWithAttributes<ExponentialRandomVariable>("Mean", DoubleValue(1 / rate));
    Simulator::Schedule(Seconds(gap->GetValue()), &Broadcast, device->GetMac(), gap);
  }

  Simulator::Stop(Seconds(seconds));
  const std::clock_t start = std::clock();
  Simulator::Run();
  const double cpu_s = double(std::clock() - start) / CLOCKS_PER_SEC;
  std::printf("%lu %lu %lu %f\n", counts.sent, counts.due, counts.received, cpu_s);
  Simulator::Destroy();
}
